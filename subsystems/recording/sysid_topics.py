"""The four entries that WPILib's SysId asks for, on NetworkTables and so in the match log.

SysIdRoutineLog's own methods would start DataLogManager, and with it a second log file.
"""

import ntcore
from wpilib.sysid import State, SysIdRoutineLog


class SysIdTopics:
    def __init__(self, motion: str) -> None:
        table = ntcore.NetworkTableInstance.getDefault().getTable(f"/Treadline/SysId/{motion}")
        every_value = ntcore.PubSubOptions(keepDuplicates=True)  # a step's volts never change
        self._state = table.getStringTopic("state").publish()
        self._numbers = [
            table.getDoubleTopic(name).publish(every_value)
            for name in ("voltage", "position", "velocity")
        ]

    def publish_state(self, state: State) -> None:
        self._state.set(SysIdRoutineLog.stateEnumToString(state))

    def publish(self, volts: float, position: float, velocity: float) -> None:
        for publisher, value in zip(self._numbers, (volts, position, velocity), strict=True):
            publisher.set(value)
