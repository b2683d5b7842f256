"""Reads the project's Python for code that will never run, or will not load on the roboRIO."""

import ast
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from treadline.mistakes.deployed import Deployed
from treadline.mistakes.spelling import meant_for

SKIPPED_FOLDERS = "venv", "docs"
_MODES = "robot", "disabled", "autonomous", "teleop", "test"
# By how a class's base ends: the methods that WPILib and commands2 call.
HOOKS = {
    "Subsystem": ("periodic", "simulationPeriodic"),
    "Command": ("initialize", "execute", "isFinished", "runsWhenDisabled"),
    "Robot": tuple(mode + when for mode in _MODES for when in ("Init", "Periodic", "Exit")),
}
# A team does not write in the first two, which are most of the code. The rest is for the laptop.
NOT_READ = "control/", "paths/", "tests/", "treadline/", "physics.py", "hatch_build.py"
HAS_ITS_OWN_TEST = "subsystems/vision/photonvision.py"


def python_files(root: Path) -> list[Path]:
    folders = (one for one in root.iterdir() if one.is_dir() and one.name[0] != ".")
    inside = (one.rglob("*.py") for one in folders if one.name not in SKIPPED_FOLDERS)
    return [*root.glob("*.py"), *(file for files in inside for file in files)]


class Source:
    """The code that runs on the robot. Each check yields messages that start with a place."""

    def __init__(self, root: Path) -> None:
        self._root, self._nodes = root, list[tuple[str, ast.AST]]()
        for file in python_files(root):
            name = file.relative_to(root).as_posix()
            if not name.startswith((*NOT_READ, HAS_ITS_OWN_TEST)):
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

    def undeployed_imports(self, requires: list[str]) -> tuple[list[str], list[str]]:
        """Those that would crash the roboRIO, and those that may only run in simulation.

        Ask once a robot has been built, so that it is known which files it loads.
        """
        crashes, doubts, deployed = list[str](), list[str](), Deployed(self._root, requires)
        modules = (node for _, node in self._nodes if isinstance(node, ast.Module))
        at_the_top = {statement for module in modules for statement in module.body}
        for file, node in self._nodes:
            if isinstance(node, ast.Import):
                names = [one.name for one in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                names = [node.module]
            else:
                continue
            is_loaded = file[:-3].replace("/", ".").removesuffix(".__init__") in sys.modules
            for problem in filter(None, map(deployed.problem_with, names)):
                kind = crashes if is_loaded and node in at_the_top else doubts
                kind.append(f"{file}, line {node.lineno}: {problem}")
        return crashes, doubts

    def _autos(self) -> list[ast.FunctionDef]:
        modules = (node for file, node in self._nodes if file == "commands/autos.py")
        return _functions(next(modules, ast.Module([], [])))


def _functions(node: ast.AST) -> list[ast.FunctionDef]:
    return [one for one in ast.iter_child_nodes(node) if isinstance(one, ast.FunctionDef)]
