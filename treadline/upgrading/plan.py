"""Works out what an upgrade will do. It reads the project, and writes nothing.

A file counts as unedited if any release had it so. That makes the plan for a half-upgraded project
simply the rest of the work.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from tomlkit.exceptions import TOMLKitError

from treadline import __version__
from treadline.project import Refusal, describe_crash
from treadline.scaffold import Files
from treadline.template import EXAMPLES, THEIR_FOLDERS, THEIRS, THEIRS_ONCE_EDITED
from treadline.upgrading import clashes, pyproject
from treadline.upgrading.edits import difference
from treadline.upgrading.new_constants import assigned_names, with_constants
from treadline.upgrading.releases import Release, hash_of, plain
from treadline.versions import as_numbers

# A robot.py from release 1.0 binds the catapult itself, and an upgrade must add no button.
NO_BINDINGS = b'''"""Your buttons. See docs/your-robot.md."""

from commands.kit import Kit


def bind_buttons(kit: Kit) -> None:
    """Runs once, after every subsystem is built. `kit.subsystem(YourClass)` gives one of yours."""
'''


@dataclass
class Plan:
    write: Files = field(default_factory=dict)
    delete: list[str] = field(default_factory=list)
    edits: dict[str, str] = field(default_factory=dict)  # a diff for each of ours that they changed
    constants: dict[str, object] = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)


def make_plan(
    root: Path,
    version: str,
    earlier: Mapping[str, Release],
    current: Files,
    defaults: Mapping[str, object],
) -> Plan:
    """`defaults` are the values that the robot assumes for constants that are left out."""
    releases = {**earlier, __version__: Release.of(current)}
    no_newer = [one for name, one in releases.items() if as_numbers(name) <= as_numbers(version)]
    baseline = no_newer[-1] if no_newer else next(iter(releases.values()))
    plan, removed = Plan(), _removed_examples(root, baseline.hashes.keys() & current.keys())
    for name in sorted({name for one in releases.values() for name in one.hashes}):
        if removed & _words_of(name) and not (root / name).exists():
            continue
        if name not in (*THEIRS, "pyproject.toml") and not name.startswith(THEIR_FOLDERS):
            versions = [one.hashes.get(name) for one in releases.values()]
            _plan_file(plan, root, name, baseline.hashes.get(name), current.get(name), versions)
    clashes.refuse_shadowed_modules(root, plan.write, plan.delete)
    plan.notices += clashes.imports_of_dropped_modules(root, plan.delete, current)

    if "simgui.json" in baseline.hashes and any(
        f.name not in plan.delete for f in root.glob("simgui*.json")
    ):
        plan.notices.append(
            "The simulator rewrites simgui*.json, so git should not track them. Run `git rm "
            '--cached "simgui*.json"`, and see that .gitignore has `/simgui*.json`.'
        )
    bindings = root / "commands/bindings.py"
    if not bindings.exists():
        plan.write["commands/bindings.py"] = NO_BINDINGS
    _plan_constants(plan, root, baseline.constants, current["constants.py"], defaults)
    _plan_pyproject(plan, root, baseline.pyproject.encode(), current["pyproject.toml"])
    return plan


def _removed_examples(root: Path, shipped: set[str]) -> set[str]:
    """The words of each that the team has deleted a file of."""
    gone = {word for name in shipped if not (root / name).exists() for word in _words_of(name)}
    return {word for words in EXAMPLES if gone.intersection(words) for word in words}


def _words_of(name: str) -> set[str]:
    return set(Path(name).stem.split("_")) if name.endswith(".py") else set()


def _plan_file(
    plan: Plan,
    root: Path,
    name: str,
    old: str | None,
    new: bytes | None,
    versions: list[str | None],
) -> None:
    """`old` and `versions` are hashes: in the project's release, and in each."""
    file = root / name
    if not file.exists():
        if new is not None and not (old is not None and name in THEIRS_ONCE_EDITED):
            plan.write[name] = new
        return
    theirs = hash_of(file.read_bytes())
    if new is not None and theirs == hash_of(new):
        return
    if theirs not in versions:
        if name in THEIRS_ONCE_EDITED:
            if new is not None and old != hash_of(new):
                plan.notices.append(
                    f"{name} is kept as you changed it. `treadline new DIR` shows this release's."
                )
            return
        if old is None:
            if new is None:
                return
            raise Refusal(
                f"{name} is yours, and this release has a file of that name. Rename yours, fix "
                "what imports it, and run this again. Nothing was changed."
            )
        plan.edits[name] = difference(root, name, old)
    if new is None:
        plan.delete.append(name)
    else:
        plan.write[name] = new


def _plan_constants(
    plan: Plan, root: Path, old: list[str], new: bytes, defaults: Mapping[str, object]
) -> None:
    file = root / "constants.py"
    theirs = file.read_bytes()
    try:
        taken = assigned_names(theirs)
    except (SyntaxError, ValueError) as error:
        raise Refusal(f"{describe_crash(error, file)} Nothing was changed.") from None
    if "*" in taken:  # a line added here would override whatever that import sets
        plan.notices.append(
            "constants.py has an `import *`, so no new constant is added to it. Each has a default "
            "that changes nothing; copy those that you want from a new project's constants.py."
        )
        return
    fresh = assigned_names(new) - set(old)
    plan.constants = {name: value for name, value in defaults.items() if name in fresh - taken}
    if plan.constants:
        plan.write["constants.py"] = with_constants(theirs, new, plan.constants)
    if f"New in Treadline {__version__}".encode() not in theirs:  # or we added them ourselves
        plan.notices += [
            f"constants.py has its own {name}, which this release reads too. Check that its "
            "meaning and unit are those of a new project's constants.py, or rename yours."
            for name in sorted(fresh & taken)
        ]


def _plan_pyproject(plan: Plan, root: Path, old: bytes, new: bytes) -> None:
    file = root / "pyproject.toml"
    theirs = file.read_bytes() if file.exists() else b""
    try:
        content = pyproject.merged(theirs, old, new) if theirs else new
    except (TOMLKitError, ValueError, TypeError, AttributeError) as error:
        raise Refusal(f"pyproject.toml: {error}. Fix that. Nothing was changed.") from None
    if plain(content) != plain(theirs):
        plan.write["pyproject.toml"] = content
