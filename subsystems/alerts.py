"""Dashboard alerts by key. Their texts are also one NetworkTables topic, and so in the log."""

import logging
import textwrap
import traceback

import ntcore
import wpilib

from control.errors import describe_exception

ERROR = wpilib.Alert.AlertType.kError
WARNING = wpilib.Alert.AlertType.kWarning
INFO = wpilib.Alert.AlertType.kInfo


class Alerts:
    latest: "Alerts"  # a simulator builds many robots, and a team's singleton outlives each

    def __init__(self) -> None:
        Alerts.latest = self
        self.active: dict[str, str] = {}
        self.raised: dict[str, str] = {}  # the last text of every key, cleared or not
        self.exceptions: dict[str, str] = {}  # the text of each that was caught, by its part
        self.mistakes: list[str] = []  # in how the robot is built, so that no run means anything
        self._widgets: dict[str, wpilib.Alert] = {}
        topics = ntcore.NetworkTableInstance.getDefault()
        self._publisher = topics.getStringArrayTopic("/Treadline/Alerts").publish()
        # Instructions and results are no trouble, and a warning is no fault.
        self._by_level = {
            level: topics.getStringArrayTopic(f"/Treadline/{name}").publish()
            for level, name in ((INFO, "Progress"), (WARNING, "Warnings"))
        }
        self._levels: dict[str, wpilib.Alert.AlertType] = {}
        self._width: int | None = None
        self._publish()
        self._tracebacks = topics.getStringTopic("/Treadline/Traceback").publish()

    def show(self, key: str, text: str, level: wpilib.Alert.AlertType = ERROR) -> None:
        if self.active.get(key) == text:
            return
        self.active[key] = self.raised[key] = text = encodable(text)
        if key not in self._widgets:
            self._widgets[key] = wpilib.Alert(text, level)
        self._levels[key] = level
        self._widgets[key].setText(textwrap.fill(text, self._width) if self._width else text)
        self._widgets[key].set(True)
        self._publish()

    def clear(self, key: str) -> None:
        if self.active.pop(key, None) is not None:
            self._widgets[key].set(False)
            self._publish()

    def set(self, key: str, active: bool, text: str, level: wpilib.Alert.AlertType = ERROR) -> None:
        if active:
            self.show(key, text, level)
        elif key in self.active:
            self.clear(key)

    def show_exception(self, part: str, error: BaseException) -> None:
        """The program goes on without that part, but the pit test and `treadline drive` fail."""
        if part not in self.exceptions:
            self._tracebacks.set(encodable("".join(traceback.format_exception(error))))
            self.exceptions[part] = f"An exception stopped {part}. {describe_exception(error)}"
            logging.getLogger("treadline").error("%s", self.exceptions[part], exc_info=error)
            self.show(f"exception in {part}", self.exceptions[part])

    def show_mistake(self, text: str) -> None:
        self.mistakes.append(text)
        self.show(text, text)

    def wrap_at(self, characters: int) -> None:
        """For a window that cuts long lines off."""
        self._width = characters
        for key, text in self.active.items():
            self._widgets[key].setText(textwrap.fill(text, characters))

    def _publish(self) -> None:
        self._publisher.set(list(self.active.values()))
        for level, publisher in self._by_level.items():
            publisher.set([text for key, text in self.active.items() if self._levels[key] == level])


def encodable(text: str) -> str:
    """An exception's text may hold half a character, which NetworkTables would refuse."""
    return text.encode(errors="replace").decode()
