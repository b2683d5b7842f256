"""The work of `treadline upgrade`."""

import subprocess
import sys
from dataclasses import MISSING, fields
from pathlib import Path

from treadline import __version__
from treadline.project import Refusal, example_root, find_root
from treadline.scaffold import new_project
from treadline.upgrading.apply import BACKUPS, EXTENDED, apply, backed_up_edits
from treadline.upgrading.plan import Plan, make_plan
from treadline.upgrading.releases import earlier_releases
from treadline.versions import as_numbers, code_version, mismatch, recorded_version


def upgrade(dry_run: bool) -> None:
    root = _upgradable_root()
    version = code_version(root) or ""
    sys.path.insert(0, str(example_root()))  # this release's robot code, not the project's
    from control.settings import Settings

    defaults = {f.name.upper(): f.default for f in fields(Settings) if f.default is not MISSING}
    plan = make_plan(root, version, earlier_releases(), new_project(root.name), defaults)
    print(f"{root}: from Treadline {version} to {__version__}")
    _show(plan, root)
    if dry_run:
        print("Then the profiles would be generated. This was a dry run: nothing was changed.")
        return
    try:
        apply(plan, root)
    except OSError as error:
        raise Refusal(
            f"{error.filename or root}: {error.strerror}. The upgrade stopped there, and nothing "
            "is lost. Fix that, and run `treadline upgrade` again."
        ) from None
    if edited := backed_up_edits(root):
        print(f"Your versions of these, each with a .diff, are in {BACKUPS}/:")
        print(*(f"  {name}" for name in edited), sep="\n")
    _generate(root)
    print(f"The project is at Treadline {__version__}. Run `robotpy test`, and commit.")


def _upgradable_root() -> Path:
    root = find_root()
    if root is None:
        raise Refusal("There is no robot.py here or above. Run this in your project's folder.")
    if (root / "treadline" / "__init__.py").exists() or root == example_root():
        raise Refusal(
            f"{root} is Treadline's own source, and no team's project. Update it with git, or "
            "start a project with `treadline new DIR`."
        )
    code = code_version(root)
    if code is None:
        raise Refusal(mismatch(root))
    newest = max(code, recorded_version(root) or code, key=as_numbers)
    if as_numbers(newest) > as_numbers(__version__):
        raise Refusal(
            f"{root} is from Treadline {newest}, which is newer than this {__version__}. "
            f"Install Treadline {newest}."
        )
    return root


def _show(plan: Plan, root: Path) -> None:
    from control.errors import printable

    lines = []
    for name in plan.write:
        verb = "extend" if name in EXTENDED else "replace" if (root / name).exists() else "add"
        lines.append(f"  {verb:8}{name}")
    lines += [f"  {'delete':8}{name}" for name in plan.delete]
    lines += [f"New in constants.py: {name} = {value!r}" for name, value in plan.constants.items()]
    for name, difference in plan.edits.items():
        lines.append(f"You changed {name}, which is Treadline's. It goes to {BACKUPS}/{name}:")
        lines += [f"    {line.expandtabs()}" for line in difference.split("\n")]
    print(*map(printable, lines or ["Its files are this release's already."]), sep="\n", flush=True)
    for notice in plan.notices:
        print(printable(f"Notice: {notice}"), file=sys.stderr)


def _generate(root: Path) -> None:
    """In a new process, which imports the project's code as it now is."""
    sys.stdout.flush()
    package_parent = Path(__file__).resolve().parents[2]
    start = "import sys; sys.path.insert(0, sys.argv.pop()); from treadline.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", start, "generate", str(package_parent)], cwd=root, check=False
    )
    if done.returncode:
        raise Refusal(
            f"The code is now Treadline {__version__}, but some profiles are as they were. Fix "
            "what is named above, and run `treadline generate`."
        )
