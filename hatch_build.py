"""Puts the robot project inside the wheel, as treadline/example/.

As top-level packages, its folders would clash with others: `control` is another project on PyPI.
"""

import runpy
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class ExampleHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # the checkout itself is the example
            return
        root = Path(self.root)
        project_files = runpy.run_path(str(root / "treadline" / "template.py"))["project_files"]
        for file in project_files(root):
            build_data["force_include"][str(root / file)] = f"treadline/example/{file.as_posix()}"
