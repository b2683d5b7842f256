"""Your autonomous routines, and the commands that path markers may name. See docs/routines.md."""

from commands2 import cmd

from commands.kit import CommandMaker, Kit


def named_commands(kit: Kit) -> dict[str, CommandMaker]:
    return {"intake": cmd.none}
