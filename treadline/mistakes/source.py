"""Reads the project's Python for code that will never run, or will not load on the roboRIO."""

import ast
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from treadline.mistakes.spelling import meant_for

SKIPPED_FOLDERS = "venv", "docs"
_MODES = "robot", "disabled", "autonomous", "teleop", "test"
# By how a class's base ends: the methods that WPILib and commands2 call.
HOOKS = {
    "Subsystem": ("periodic", "simulationPeriodic"),
    "Command": ("initialize", "execute", "isFinished", "runsWhenDisabled"),
    "Robot": tuple(mode + when for mode in _MODES for when in ("Init", "Periodic", "Exit")),
}
PACKAGES = {
    "rev": "robotpy-rev",
    "phoenix6": "phoenix6",
    "pathplannerlib": "robotpy-pathplannerlib",
}
LAPTOP_ONLY = "treadline", "scipy", "matplotlib", "pandas"


def python_files(root: Path) -> list[Path]:
    folders = (one for one in root.iterdir() if one.is_dir() and one.name[0] != ".")
    inside = (one.rglob("*.py") for one in folders if one.name not in SKIPPED_FOLDERS)
    return [*root.glob("*.py"), *(file for files in inside for file in files)]


class Source:
    """The code that runs on the robot. Each check yields messages that start with a place."""

    def __init__(self, root: Path) -> None:
        self._nodes: list[tuple[str, ast.AST]] = []
        for file in python_files(root):
            name = file.relative_to(root).as_posix()
            if not name.startswith(("tests/", "treadline/", "physics.py", "hatch_build.py")):
                try:
                    self._nodes += [(name, node) for node in ast.walk(ast.parse(file.read_bytes()))]
                except (SyntaxError, ValueError):
                    continue  # Python names it, if the robot imports that file
        self._used = {getattr(node, "attr", getattr(node, "id", "")) for _, node in self._nodes}

    def misspelt_hooks(self) -> Iterator[str]:
        for file, node in self._nodes:
            bases = (
                [ast.unparse(base) for base in node.bases] if isinstance(node, ast.ClassDef) else []
            )
            hooks = [
                one for end, some in HOOKS.items() for b in bases if b.endswith(end) for one in some
            ]
            for method in _functions(node) if hooks else ():
                if method.name not in {*hooks, *self._used} and (
                    meant := meant_for(method.name, hooks)
                ):
                    place = f"{file}, line {method.lineno}"
                    yield f"{place}: nothing calls {method.name}. Name it {meant}."

    def repeated_routines(self) -> Iterator[str]:
        counts = Counter[str]()
        for function in self._autos():
            counts[function.name] += 1
            if counts[function.name] > 1:
                yield (
                    f"commands/autos.py, line {function.lineno}: this {function.name} replaces the "
                    "one above it. Rename one."
                )

    def unused_routines(self) -> Iterator[str]:
        for function in self._autos():
            takes_kit = [one.arg for one in function.args.args] == ["kit"]
            if takes_kit and not function.decorator_list and function.name not in self._used:
                yield (
                    f"commands/autos.py, line {function.lineno}: nothing uses {function.name}. To "
                    "offer it as an autonomous, put @routine() above it."
                )

    def undeployed_imports(self, requires: list[str]) -> Iterator[str]:
        for file, node in self._nodes:
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = getattr(node, "module", None) or node.names[0].name
                top, place = module.partition(".")[0], f"{file}, line {node.lineno}"
                if top in LAPTOP_ONLY:
                    yield f"{place}: the roboRIO has no {top}, so it would crash there."
                elif top in PACKAGES and not any(top in item for item in requires):
                    yield (
                        f'{place}: the roboRIO will not have {top}. Add "{PACKAGES[top]}" to '
                        "`requires` in pyproject.toml, and run `robotpy sync`."
                    )

    def _autos(self) -> list[ast.FunctionDef]:
        modules = (node for file, node in self._nodes if file == "commands/autos.py")
        return _functions(next(modules, ast.Module([], [])))


def _functions(node: ast.AST) -> list[ast.FunctionDef]:
    return [one for one in ast.iter_child_nodes(node) if isinstance(one, ast.FunctionDef)]
