"""Which libraries the roboRIO will have."""

import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from importlib import metadata
from pathlib import Path

from packaging.requirements import InvalidRequirement, Requirement
from packaging.utils import canonicalize_name

# Every project has these. Looking a module up takes a third of a second, the first time.
ALWAYS = {"commands2", "hal", "navx", "ntcore", "numpy", "phoenix5"}
ALWAYS |= {"wpilib", "wpimath", "wpinet", "wpiutil", *sys.stdlib_module_names}
LAPTOP_ONLY = "treadline", "pyfrc", "bokeh", "casadi", "matplotlib", "shapely"


class Deployed:
    def __init__(self, root: Path, requires: list[str]) -> None:
        self._root, self._requires = root, requires

    def problem_with(self, module: str) -> str | None:
        top = module.partition(".")[0]
        if top in LAPTOP_ONLY:
            return f"the roboRIO has no {top}, so it would crash there."
        if top in ALWAYS or (self._root / top).is_dir() or (self._root / f"{top}.py").is_file():
            return None
        owners = self._owners.get(top, [top])
        if self._installed.intersection(map(canonicalize_name, owners)):
            return None
        return (
            f'the roboRIO will not have {top}. Add "{owners[0]}" to `requires` in pyproject.toml, '
            "and run `robotpy sync`."
        )

    @cached_property
    def _owners(self) -> dict[str, list[str]]:
        return dict(metadata.packages_distributions())

    @cached_property
    def _installed(self) -> set[str]:
        return installed_by(self._requires)


def installed_by(requirements: Iterable[str]) -> set[str]:
    """With all that they need in turn, as far as this computer has them."""
    found, waiting = set[tuple[str, str]](), [(text, "") for text in requirements]
    while waiting:
        text, extra = waiting.pop()
        with suppress(InvalidRequirement, metadata.PackageNotFoundError):
            needed = Requirement(text)
            if not needed.marker or needed.marker.evaluate({"extra": extra}):
                name = canonicalize_name(needed.name)
                new = {(str(name), one) for one in ("", *needed.extras)} - found
                found |= new
                waiting += [(text, one) for _, one in new for text in metadata.requires(name) or ()]
    return {name for name, _ in found}
