"""PathPlanner's .auto files."""

from paths.readers.command_tree import read_command
from paths.readers.node import Node
from paths.readers.source import Reading, Source


def read(top: Node, source: Source) -> Reading:
    script = read_command(top["command"], source.notify)
    return Reading(script, path_extension=".traj" if top["choreoAuto"].flag() else ".path")
