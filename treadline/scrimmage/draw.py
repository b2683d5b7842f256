"""Draws a whole match from one seed.

Each match has its own few kinds of fault, or none, so that rare mixtures come up.
"""

import math
import random
from collections.abc import Iterator, Sequence
from dataclasses import replace

from control.driver.curves import PRESETS
from control.driver.layouts import CONTROLS
from control.geometry import Pose
from control.settings import Settings
from paths.field.field_file import field_or_none
from treadline.scrimmage.draw_routine import draw_routine, free_pose
from treadline.scrimmage.driver import PORTS
from treadline.scrimmage.floor import Floor
from treadline.scrimmage.match import Event, Match, Scope, event
from treadline.scrimmage.mistakes import AUTONOMOUS_SITES, TELEOP_SITES
from treadline.scrimmage.robots import entrant_for, pose_of
from treadline.scrimmage.routines import degrees_of

CLEAN_SHARE = 0.25  # of matches, which have no fault at all
FAULTS = {"defender": 5, "sensor": 6, "ridges": 2, "battery": 1, "link": 2, "loops": 1, "code": 3}
MIXERS = "curvature", "normalized arcade", "arcade", "tank"
# Each constant that a wide match may change: the chance, and the values.
HARDWARE: dict[str, tuple[float, Sequence[object]]] = {
    "encoders": (0.2, ("roborio", "roborio", None)),
    "gyro": (0.45, ("pigeon", "adxrs450", "adis16470", "adis16470", None)),
    "follower_type": (0.1, ("victor",)),
    "controller": (0.15, ("ps5", "two joysticks")),
    "tolerance": (0.25, (0.02, 0.15, 0.15, None)),
    "may_touch": (0.3, (("hub", "tower", "trench", "edge"),)),
}


def draw_match(seed: int, scope: Scope, settings: Settings, autos: Sequence[str]) -> Match:
    return _Drawing(seed, scope, settings).match(autos)


class _Drawing:
    def __init__(self, seed: int, scope: Scope, settings: Settings) -> None:
        self._seed, self._scope, self._settings = seed, scope, settings
        self._rng = rng = random.Random(f"match {seed}")
        self._floor = Floor(field_or_none(settings), settings)
        weights = FAULTS | ({} if scope.wide else {"code": 0})
        count = 0 if rng.random() < CLEAN_SHARE else rng.randint(1, 3)
        self._faults = {*rng.choices(list(weights), list(weights.values()), k=count)}
        self._ridges: list[Event] = []

    def match(self, autos: Sequence[str]) -> Match:
        rng, wide = self._rng, self._scope.wide
        match = Match(self._seed, wide, [*self._robot(), *self._history(), *self._the_day()])
        self._settings = settings = entrant_for(match, self._settings).settings
        self._has_camera = bool(settings.pose_camera or match.find("own camera"))
        if wide:
            routine = draw_routine(rng, settings, self._floor)
            match = match.with_setup(*self._constants_for(routine))
        else:
            routine = [event("auto", name=rng.choice(autos))] if autos else []
        in_autonomous, teleop = list(self._mishaps(2.0 + 1.2 * len(routine))), self._teleop()
        if "sensor" in self._faults and (liar := self._liar()):
            if liar["fault"] in ("reversed", "on its side") or rng.random() < 0.15:
                match = match.with_setup(liar)
            elif rng.random() < 0.75 or not teleop:
                in_autonomous.append(liar | event(liar["kind"], after=rng.uniform(0.0, 2.5)))
            else:
                lasts = {"seconds": round(rng.uniform(0.5, 20.0), 1)} if rng.random() < 0.5 else {}
                teleop.insert(rng.randrange(len(teleop) // 2 + 1), liar | {"after": 0.0} | lasts)
        return replace(match, routine=routine, in_autonomous=in_autonomous, teleop=teleop)

    def _maybe(self, chance: float, kind: str, **values: object) -> list[Event]:
        return [event(kind, **values)] * (self._rng.random() < chance)

    def _robot(self) -> Iterator[Event]:
        rng, every = self._rng, self._scope.mujoco_every
        yield from self._maybe(bool(every and self._seed % every == 0), "mujoco")
        off_level = [rng.uniform(-2.0, 2.0), rng.uniform(-2.0, 2.0)]
        yield from self._maybe(0.6, "gyro mount", yaw=rng.randrange(4) * 90, degrees=off_level)
        yield from self._maybe(0.5, "talon follower")
        if not self._scope.wide:
            yield event("this robot", seed=self._seed)
            return
        yield event("other robot" if rng.random() < 0.85 else "this robot", seed=self._seed)
        yield from self._maybe(0.25, "not weighed")
        yield from self._maybe(0.25, "limits lifted")
        for name, (chance, values) in HARDWARE.items():
            yield from self._maybe(chance, "constant", name=name, value=rng.choice(values))
        camera = event("constant", name="pose_camera", value="limelight")
        yield from rng.choices(([], [camera], [event("own camera")]), (5, 3, 1))[0]

    def _constants_for(self, routine: list[Event]) -> Iterator[Event]:
        rng, paths = self._rng, [n for n, one in enumerate(routine, 1) if one["kind"] == "follow"]
        if any(step.get("sight") == "camera" for step in routine):
            yield event("constant", name="piece_camera", value="limelight")
        if paths and rng.random() < 0.1:
            offset = [rng.uniform(-0.05, 0.05), rng.uniform(-0.05, 0.05), rng.uniform(-3.0, 3.0)]
            name = rng.choice(("blue_corrections", "red_corrections"))
            yield event("constant", name=name, value=[[f"path {rng.choice(paths)}", offset]])
        if self._settings.controller == "xbox":
            yield from self._maybe(0.1, "constant", name="throttle_axis", value="triggers")

    def _history(self) -> Iterator[Event]:
        rng = self._rng
        ticks = [round(rng.choice((-1, 1)) * 10 ** rng.uniform(3.0, 7.5)) for _ in range(2)]
        if rng.random() < 0.3:  # about to pass the 24 bits of a Talon's points
            ticks = [rng.choice((-1, 1)) * (2**23 + rng.randint(-40_000, 10**6)) for _ in range(2)]
        yield from self._maybe(0.4, "counts", ticks=ticks)
        yield from self._maybe(0.4, "gyro angle", degrees=rng.uniform(-20_000.0, 20_000.0))
        yield from self._maybe(0.3, "uptime", hours=rng.uniform(0.1, 10.0))
        way, degrees = rng.uniform(0.0, math.tau), rng.uniform(3.0, 35.0)
        yield from self._maybe(
            0.2, "cart", degrees=[degrees * math.cos(way), degrees * math.sin(way)]
        )
        mode = rng.choice(("teleop", "teleop", "autonomous", "test"))
        plays = [self._gentle() if rng.random() < 0.6 else self._button() for _ in range(3)]
        yield from self._maybe(0.25, "practice", mode=mode, plays=plays)

    def _the_day(self) -> Iterator[Event]:
        rng, settings = self._rng, self._settings
        yield from self._maybe(0.5, "red")
        if "battery" in self._faults:
            yield event("battery", volts=rng.uniform(10.5, 12.3), ohms=rng.uniform(0.02, 0.04))
        for _ in range(rng.randint(1, 3) * ("ridges" in self._faults)):
            x, y = settings.field_length / 2, settings.field_width / 2
            pose = [x + rng.uniform(-1.0, 1.0), y + rng.uniform(-2.5, 2.5), rng.randrange(4) * 90]
            width, height = rng.choice((0.4, 0.4, 2.0)), rng.uniform(0.015, 0.04)
            self._ridges.append(event("ridge", pose=pose, width=width, height=height))
        yield from self._ridges

    def _liar(self) -> Event | None:
        rng, settings, side = self._rng, self._settings, self._rng.choice(("left", "right"))
        way, late, lies = rng.choice((-1, 1)), rng.uniform(0.15, 0.3), list[Event]()
        if settings.encoders:
            lies += [event("encoder", side=side, fault=one) for one in ("silent", "reversed")]
            lies += [event("encoder", side="both", fault=one) for one in ("silent", "reversed")]
            lies.append(event("encoder", side=side, fault="late", size=late))
            lies.append(
                event("encoder", side=side, fault="jumping", size=way * rng.uniform(0.3, 9))
            )
        if settings.gyro:
            lies += [
                event("gyro", fault=one) for one in ("silent", "frozen", "reversed", "on its side")
            ]
            lies.append(event("gyro", fault="late", size=late))
            lies.append(event("gyro", fault="jumping", size=way * rng.uniform(60.0, 170.0)))
        if self._has_camera:
            seen = [event("camera", fault=one) for one in ("silent", "frozen", "jumping")]
            seen.append(event("camera", fault="knocked", size=way * rng.uniform(15.0, 45.0)))
            seen.append(event("camera", fault="late", size=rng.uniform(0.2, 0.5)))
            seen.append(event("camera", fault="on another clock", size=way * 1000.0))
            lies += seen * 2
        return rng.choice(lies) if lies else None

    def _mishaps(self, within: float, sites: Sequence[str] = AUTONOMOUS_SITES) -> Iterator[Event]:
        """Of the kinds that this match has, each within that many seconds from now."""
        rng, faults = self._rng, self._faults
        if "defender" in faults:
            yield self._contact(within * rng.triangular(0.0, 1.0, 0.25))
        if "link" in faults and rng.random() < 0.7:
            yield event("lost link", after=rng.uniform(0.0, within), seconds=rng.uniform(0.1, 2.0))
        if "loops" in faults:
            by, seconds = rng.choice(((0.02, 3.0), (0.1, 0.01), (0.35, 0.01), (0.8, 0.01)))
            yield event("late loops", after=rng.uniform(0.0, within), by=by, seconds=seconds)
        if "code" in faults:
            yield event("mistake", after=rng.uniform(0.0, within / 2), site=rng.choice(sites))

    def _contact(self, after: float) -> Event:
        """A snag, a hit, a pushing match, or a shove on one corner."""
        rng, way = self._rng, self._rng.uniform(0.0, math.tau)
        seconds, force, twist = rng.choice(
            (
                (rng.uniform(0.1, 2.5), 0.0, 0.0),
                (rng.uniform(0.05, 0.2), rng.uniform(1.0, 2.5), rng.uniform(-0.4, 0.4)),
                (rng.uniform(0.3, 1.0), rng.uniform(0.3, 1.1), rng.uniform(-0.2, 0.2)),
                (rng.uniform(0.2, 0.5), 0.1, rng.choice((-1, 1)) * rng.uniform(0.3, 0.45)),
            )
        )
        if not force:
            return event("hold", after=after, seconds=seconds)
        forward, leftward = force * math.cos(way), force * math.sin(way)
        return event(
            "push", after=after, seconds=seconds, forward=forward, leftward=leftward, twist=twist
        )

    def _teleop(self) -> list[Event]:
        rng, events = self._rng, list[Event]()
        habits = {self._long_run: 6, self._spin: 2, self._taps: 3, self._slams: 2, self._wander: 2}
        habits |= {self._buttons: 3, self._on_a_ramp: 2, self._over_a_ridge: 2 * bool(self._ridges)}
        for _ in range(round(self._scope.teleop_seconds / 2.5)):  # more than the buzzer allows
            plays = rng.choices(list(habits), list(habits.values()))[0]()
            for mishap in self._mishaps(0.5, TELEOP_SITES):
                if rng.random() < (0.4 if mishap["kind"] in ("push", "hold", "mistake") else 0.06):
                    driving = [_sticks(0.4, 0.0, 1.3)] * (mishap["kind"] == "mistake")
                    at = rng.randrange(len(plays))
                    plays[at:at] = [mishap, *driving]
            events += plays
        return events

    def _long_run(self) -> list[Event]:
        way = self._rng.choice((1.0, 1.0, -1.0))
        run = _sticks(way, 0.0, self._rng.uniform(1.05, 1.5))
        then = self._rng.choice(
            (_sticks(0.0, 0.0, 1.4), _sticks(0.0, 0.0, 1.4), _sticks(-way, 0.0, 1.1))
        )
        return [event("face open floor", way=way), run, then]

    def _spin(self) -> list[Event]:
        rng = self._rng
        turn = _sticks(rng.choice((0.0, 0.0, 1.0)), rng.choice((-1.0, 1.0)), rng.uniform(1.05, 1.5))
        return [turn, _sticks(0.0, 0.0, rng.uniform(0.5, 2.0))]

    def _taps(self) -> list[Event]:
        rng = self._rng
        sticks = rng.choice(((0.0, 1.0), (0.0, -1.0), (0.0, 1.0), (1.0, 0.0), (-1.0, 0.0)))
        return [_sticks(*sticks, rng.uniform(0.06, 0.2)), _sticks(0.0, 0.0, rng.uniform(0.3, 2.5))]

    def _slams(self) -> list[Event]:
        rng, ends = self._rng, (-1.0, 0.0, 1.0)
        return [
            _sticks(rng.choice(ends), rng.choice(ends), rng.uniform(0.15, 0.9)) for _ in range(5)
        ]

    def _wander(self) -> list[Event]:
        rng = self._rng
        x, y, _ = free_pose(rng, self._settings, self._floor)
        feel = {"mixer": rng.choice(MIXERS), "curve": rng.choice(list(PRESETS))}
        other = self._gentle() | event("other feel", **feel)
        return [
            event("go", x=x, y=y, stick=rng.uniform(0.4, 1.0)),
            rng.choice((self._gentle(), other)),
        ]

    def _gentle(self) -> Event:
        rng = self._rng
        return _sticks(rng.uniform(-0.6, 0.6), rng.uniform(-0.8, 0.8), rng.uniform(0.3, 1.2))

    def _buttons(self) -> list[Event]:
        return [self._button() for _ in range(3)]

    def _button(self) -> Event:
        rng, settings = self._rng, self._settings
        ports = [
            *[settings.driver_ports[-1]] * 5,
            *[settings.operator_port] * 3,
            rng.randrange(PORTS),
        ]
        sticks = self._gentle() if rng.random() < 0.5 else _sticks(0.0, 0.0, rng.uniform(0.1, 1.0))
        return sticks | event("button", port=rng.choice(ports), name=rng.choice(CONTROLS))

    def _on_a_ramp(self) -> list[Event]:
        """Over it, or with a change of mind on the way."""
        rng, field = self._rng, self._floor.field
        if not (field and field.ramps):
            return self._wander()
        ramp, stick = rng.choice(field.ramps), rng.choice((0.5, 0.5, 0.5, -0.5, 0.35, 0.8))
        facing_out = ramp.centre.offset_to(field.length / 2, field.width / 2)[0] > 0.0
        aside, turn = rng.uniform(-0.3, 0.3), math.pi * facing_out + rng.uniform(-0.15, 0.15)
        pose = degrees_of(*ramp.centre.transform_by(Pose(0.0, aside, turn)))
        back_at = rng.choice((rng.uniform(-0.5, 0.5), rng.uniform(-0.2, 0.3), 1.5))
        crossing = event("ramp", pose=pose, length=ramp.length, stick=stick, back_at=back_at)
        return [crossing, _sticks(0.0, 0.0, 0.8)]

    def _over_a_ridge(self) -> list[Event]:
        ridge = self._rng.choice(self._ridges)
        under_one_side = Pose(0.0, self._settings.track_width / 2, 0.0)
        pose = degrees_of(*pose_of(ridge["pose"]).transform_by(under_one_side))
        rocking = event("back and forth", pose=pose, times=self._rng.randint(1, 5))
        return [rocking, _sticks(0.0, 0.0, 2.2), *self._long_run()]


def _sticks(throttle: float, turn: float, seconds: float) -> Event:
    return event("sticks", throttle=throttle, turn=turn, seconds=seconds)
