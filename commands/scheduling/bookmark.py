"""Lets a group of commands go on from where it was interrupted."""

import commands2

from commands.scheduling.internals import running_members


class Bookmark:
    """Make it just before the command is ended."""

    def __init__(self, command: commands2.Command) -> None:
        self.running: list[commands2.Command] = []  # those that hold no others
        self._groups: list[tuple[commands2.Command, dict[str, object]]] = []
        self._note(command)

    def go_on(self) -> None:
        """In place of the command's own `initialize`."""
        for group, state in self._groups:
            vars(group).update(state)
        for command in self.running:
            command.initialize()

    def _note(self, command: commands2.Command) -> None:
        if (inner := running_members(command)) is None:
            self.running.append(command)
            return
        state = {name: dict(v) if isinstance(v, dict) else v for name, v in vars(command).items()}
        self._groups.append((command, state))
        for member in inner:
            self._note(member)
