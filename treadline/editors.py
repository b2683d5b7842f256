"""Settings that leave only the team's own files in sight, for VS Code and PyCharm."""

import json
from collections.abc import Collection

from treadline.template import THEIRS

# A team's own files go in these too, so there each of ours is hidden by its name.
SHARED = "commands", "subsystems", "paths", "tests/pit"
SHOWN = *THEIRS, "pyproject.toml", "paths/sources", "docs", "deploy", ".gitignore"
CLUTTER = "**/__pycache__", "ctre_sim", "networktables.json*", "simgui*.json", ".*_cache"
SCOPE = """\
<component name="DependencyValidationManager">
  <scope name="Ours" pattern="file:*/{}" />
</component>
"""


def editor_settings(files: Collection[str]) -> dict[str, str]:
    hidden = sorted({_top_of(name) for name in files} - set(SHOWN))
    settings = {"files.exclude": dict.fromkeys((*hidden, *CLUTTER), True)}
    rules = (f"&amp;&amp;!file:{name}{'//*' * (name not in files)}" for name in hidden)
    return {
        ".vscode/settings.json": json.dumps(settings, indent=2) + "\n",
        ".idea/scopes/Ours.xml": SCOPE.format("".join(rules)),
    }


def _top_of(name: str) -> str:
    """The file itself, or the folder of ours that holds it."""
    folder = next((f"{one}/" for one in SHARED if name.startswith(f"{one}/")), "")
    return folder + name.removeprefix(folder).partition("/")[0]
