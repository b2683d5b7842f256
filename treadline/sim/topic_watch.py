"""Collects from NetworkTables what a match log would, so that both are drawn alike."""

from collections.abc import Mapping

import ntcore
import numpy as np

from subsystems.recording.activity import MARKERS_TOPIC, OTHER_COMMANDS_TOPIC
from subsystems.recording.pose_inputs import VISION_TOPIC
from treadline.logs.mechanisms import MECHANISM, Numbers, held, is_plotted
from treadline.logs.timeline import Changes, Span, Timeline, spans_of, timed
from treadline.logs.wpilog import SIGHTING_FIELDS
from treadline.sim.run import Array

LISTS = OTHER_COMMANDS_TOPIC, MARKERS_TOPIC, "/Treadline/Alerts"
LOOK_EVERY = 10  # loops, for new entries on SmartDashboard
QUEUE = 200  # changes of one topic in one loop


class TopicWatch:
    def __init__(self) -> None:
        tables = ntcore.NetworkTableInstance.getDefault()
        options = ntcore.PubSubOptions(pollStorage=QUEUE, keepDuplicates=True)
        self._lanes: tuple[ntcore.StringSubscriber | ntcore.StringArraySubscriber, ...] = (
            tables.getStringTopic("/Treadline/Command").subscribe("", options),
            *(tables.getStringArrayTopic(name).subscribe([], options) for name in LISTS),
        )
        self._vision = tables.getDoubleArrayTopic(VISION_TOPIC).subscribe([], options)
        self._changes: list[Changes] = [[] for _ in self._lanes]
        self._sightings: list[list[float]] = []
        self._numbers: Numbers = {}
        self._dashboard: dict[str, ntcore.NetworkTableEntry] = {}

    def poll(self, row: int, reported: Mapping[str, object]) -> None:
        """`reported` is from `simulation.report`."""
        if row % LOOK_EVERY == 0:
            tables, prefix = ntcore.NetworkTableInstance.getDefault(), "/SmartDashboard/"
            for topic in tables.getTopics(prefix, ["double", "boolean"]):
                if is_plotted(key := topic.getName().removeprefix(prefix), "double"):
                    self._dashboard[key] = tables.getEntry(prefix + key)
        shown = {key: entry.getValue().value() for key, entry in self._dashboard.items()}
        for label, value in {**shown, **reported}.items():
            if isinstance(value, int | float):
                self._numbers.setdefault(label, []).append((row, float(value)))
        for lane, changes in zip(self._lanes, self._changes, strict=True):
            for change in lane.readQueue():
                texts = change.value
                changes.append((row, [texts] if isinstance(texts, str) else list(texts)))
        poses = (seen.value for seen in self._vision.readQueue())
        self._sightings += [list(values[:SIGHTING_FIELDS]) for values in poses if values]

    def mechanisms(self, count: int) -> dict[str, Array]:
        return {MECHANISM + label: held(changes, count) for label, changes in self._numbers.items()}

    def timeline(self, clock: Array, hidden: set[str]) -> Timeline:
        """Without the alerts whose texts are `hidden`."""
        run = Span("run", 0, len(clock))
        *others, alerts = (spans_of(changes, len(clock), True) for changes in self._changes)
        alerts = [alert for alert in alerts if alert.text not in hidden]
        return Timeline(*(timed(spans, clock, run) for spans in (*others, alerts)))

    def sightings(self, clock: Array) -> Array:
        rows = np.array(self._sightings).reshape(-1, SIGHTING_FIELDS)
        rows[:, 0] -= clock[0]
        seen: Array = rows[(rows[:, 0] >= 0.0) & np.isfinite(rows).all(axis=1)].T
        return seen
