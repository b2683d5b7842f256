"""Dashboard alerts by key. Their texts are also one NetworkTables topic, and so in the log."""

import ntcore
import wpilib

ERROR = wpilib.Alert.AlertType.kError
WARNING = wpilib.Alert.AlertType.kWarning


class Alerts:
    def __init__(self) -> None:
        self.active: dict[str, str] = {}
        self.raised: dict[str, str] = {}  # the last text of every key, cleared or not
        self._widgets: dict[str, wpilib.Alert] = {}
        topic = ntcore.NetworkTableInstance.getDefault().getStringArrayTopic("/Treadline/Alerts")
        self._publisher = topic.publish()
        self._publisher.set([])

    def show(self, key: str, text: str, level: wpilib.Alert.AlertType = ERROR) -> None:
        if self.active.get(key) == text:
            return
        self.active[key] = self.raised[key] = text
        if key not in self._widgets:
            self._widgets[key] = wpilib.Alert(text, level)
        self._widgets[key].setText(text)
        self._widgets[key].set(True)
        self._publisher.set(list(self.active.values()))

    def clear(self, key: str) -> None:
        if self.active.pop(key, None) is not None:
            self._widgets[key].set(False)
            self._publisher.set(list(self.active.values()))

    def set(self, key: str, active: bool, text: str, level: wpilib.Alert.AlertType = ERROR) -> None:
        if active:
            self.show(key, text, level)
        else:
            self.clear(key)
