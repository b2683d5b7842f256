"""`treadline generate`."""

import sys

from treadline.project import Refusal, open_project


def generate() -> None:
    """Make every profile in paths/generated/.

    Reads paths/sources/, deploy/pathplanner/ and deploy/choreo/.
    """
    with open_project() as project:
        from treadline.profiles.cores import on_every_core
        from treadline.profiles.generating import bring_up_to_date

        outcome = bring_up_to_date(project.root, project.settings(), on_every_core)
    for name in sorted([*outcome.written, *outcome.unchanged], key=str.casefold):
        length = f"{outcome.durations[name]:.2f} s" if name in outcome.durations else "auto"
        print(f"{'written' if name in outcome.written else 'unchanged':9} {length:>8}  {name}")
    for notice in outcome.notices:
        print(f"Notice: {notice}", file=sys.stderr)
    if outcome.errors:
        sys.stdout.flush()
        raise Refusal("\n".join(dict.fromkeys(outcome.errors.values())))
    if not outcome.written and not outcome.unchanged:
        print("There are no path files. Add one to paths/sources/: see docs/formats.md.")
