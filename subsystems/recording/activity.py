"""The names of what is running now, as a topic, so that the log shows when each ran."""

import ntcore

MARKERS_TOPIC, OTHER_COMMANDS_TOPIC = "/Treadline/Markers", "/Treadline/OtherCommands"


class Activity:
    def __init__(self, topic: str) -> None:
        self.names: list[str] = []
        self._publisher = (
            ntcore.NetworkTableInstance.getDefault().getStringArrayTopic(topic).publish()
        )
        self._publisher.set([])

    def begin(self, name: str) -> None:
        self.names.append(name)
        self._publisher.set(self.names)

    def end(self, name: str) -> None:
        if name in self.names:
            self.names.remove(name)
            self._publisher.set(self.names)
