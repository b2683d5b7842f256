"""Keeps the drive from drawing more power than the battery can give without a brownout.

A Talon's own current limit starts a tenth of a second late, which is too late for a slammed stick.
"""

import math

from control.geometry import clamp
from control.physics.battery import MIN_BUS_VOLTS
from control.physics.model import MOTOR_OHMS
from control.settings import Settings
from control.state import DriveState, Pair, Snapshot, Volts, within

# With its wires: the best that is measured, the worst that the rules allow, and a ruined one.
MIN_OHMS, FIRST_OHMS, MAX_OHMS = 0.015, 0.025, 0.06
LEAD = 1.5  # loops, derived: from a speed's reading to the middle of the volts that answer it
# Found by trial with the scrimmage and suite `driver`.
WORSENING_TIME, IMPROVING_TIME = 0.03, 0.08  # seconds in which its volts and its ohms are followed
CLEAR_AMPS, CLEAR_VOLTS = 80.0, 3.0  # over which a sag shows its ohms, and a current the speed
QUIET_AMPS = 20.0  # under which it shows its resting volts, whatever its ohms
OHMS_AFTER_BROWNOUT = 1.1  # times those before, for each loop of it
FREE_ACCELERATION = 3.0  # m/s² that a slope or a push may add to a motor's own
HELD_AMPS = 3.0  # about CURRENT_LIMIT, within which a Talon may be holding it
MIN_WATTS = 100.0  # for each motor, so that a flat battery still drives


class BatteryGuard:
    def __init__(self, settings: Settings) -> None:
        self._kv, self._ks, self._ka = settings.kv, settings.ks, min(settings.ka, settings.ka_turn)
        self._motors, self._current_limit = len(settings.motors), settings.current_limit
        self._resting_volts, self._ohms, self._amps = 12.5, FIRST_OHMS, 0.0
        self._speeds = self._ground_speeds = 0.0, 0.0
        self._least = self._most = 0.0, 0.0  # speeds that the next volts may meet

    def update(self, volts: Volts, state: DriveState, snapshot: Snapshot, enabled: bool) -> None:
        before, speeds = self._speeds, (state.left_velocity, state.right_velocity)
        if not state.has_both_encoders:  # its current still shows a robot that is held
            left_speed, right_speed = (
                self._speed_by_amps(*side, snapshot.available_volts)
                for side in zip(
                    volts, speeds, (snapshot.left_amps, snapshot.right_amps), strict=True
                )
            )
            speeds = left_speed, right_speed
        (left, right), most = self._ground_speeds, FREE_ACCELERATION * state.elapsed
        self._speeds = self._ground_speeds = self._least = self._most = speeds
        if abs(speeds[0] - left) > most or abs(speeds[1] - right) > most:
            self._ground_speeds = ground = self._over_the_ground(volts, left, right, state.elapsed)
            # A wheel may go on as it is going, or a tyre that slides may grip again.
            lefts = speeds[0], speeds[0] + (speeds[0] - before[0]) * LEAD, ground[0]
            rights = speeds[1], speeds[1] + (speeds[1] - before[1]) * LEAD, ground[1]
            self._least, self._most = (min(lefts), min(rights)), (max(lefts), max(rights))
        if not enabled:
            self._ohms = FIRST_OHMS  # it may be changed for another
        if snapshot.browned_out:
            self._ohms = min(self._ohms * OHMS_AFTER_BROWNOUT, MAX_OHMS)
        elif (bus := snapshot.battery) > 1.0:
            left, right = within(volts, bus)
            amps = self._drawn(left, speeds[0], snapshot.left_amps, bus)
            amps += self._drawn(right, speeds[1], snapshot.right_amps, bus)
            self._learn(bus, amps * self._motors / 2, state.elapsed)

    def _drawn(self, volts: float, speed: float, measured: float, bus: float) -> float:
        """One motor's amps. One that its Talon holds back would flatter the battery."""
        amps = volts * (volts - self._kv * speed) / MOTOR_OHMS / bus
        if amps > measured and abs(measured - self._current_limit) < HELD_AMPS:
            return measured
        return amps if amps > 0.0 else 0.0

    def _over_the_ground(self, volts: Volts, left: float, right: float, elapsed: float) -> Pair:
        """A wheel that gains more speed than its motor could give the robot is spinning."""
        speeds, free, per_volt = self._speeds, FREE_ACCELERATION * elapsed, elapsed / self._ka
        left_spare = abs(volts[0] - self._kv * speeds[0]) - self._ks
        right_spare = abs(volts[1] - self._kv * speeds[1]) - self._ks
        left_most = free + left_spare * per_volt if left_spare > 0.0 else free
        right_most = free + right_spare * per_volt if right_spare > 0.0 else free
        if abs(speeds[0] - left) <= left_most and abs(speeds[1] - right) <= right_most:
            return speeds
        return (
            clamp(speeds[0], left - left_most, left + left_most),
            clamp(speeds[1], right - right_most, right + right_most),
        )

    def _speed_by_amps(self, volts: float, speed: float, amps: float, bus: float) -> float:
        """Or `speed`, if that is the worse."""
        if abs(volts := clamp(volts, -bus, bus)) < CLEAR_VOLTS:
            return speed
        by_amps = (volts - amps * bus * MOTOR_OHMS / volts) / self._kv
        return min(speed, by_amps) if volts > 0.0 else max(speed, by_amps)

    def _learn(self, bus: float, amps: float, elapsed: float) -> None:
        """Whatever else draws on the battery makes it seem a worse one."""
        amps, self._amps = (amps + self._amps) / 2.0, amps  # its reading is a little late
        excess = self._resting_volts - self._ohms * amps - bus
        excess *= elapsed / (elapsed + (WORSENING_TIME if excess > 0.0 else IMPROVING_TIME))
        if amps > CLEAR_AMPS:
            self._ohms = clamp(self._ohms + excess / amps, MIN_OHMS, MAX_OHMS)
        elif amps < QUIET_AMPS:
            self._resting_volts -= excess

    def limit(self, volts: Volts) -> Volts:
        """Both sides keep the same share of their push, and so the robot keeps its arc."""
        amps = (self._resting_volts - MIN_BUS_VOLTS) / self._ohms
        watts = max(MIN_BUS_VOLTS * amps / self._motors, MIN_WATTS)
        (left, right), most_power = volts, 2 * watts * MOTOR_OHMS
        left_emf = self._kv * (self._least if left > 0.0 else self._most)[0]
        right_emf = self._kv * (self._least if right > 0.0 else self._most)[1]
        left_power, right_power = left * (left - left_emf), right * (right - right_emf)
        if left_power * (left_power > 0.0) + right_power * (right_power > 0.0) < most_power:
            return volts
        # At these volts a side draws nothing. Its power is a quadratic in its share of the rest.
        left_free = clamp(left_emf, min(left, 0.0), max(left, 0.0))
        right_free = clamp(right_emf, min(right, 0.0), max(right, 0.0))
        left, right = left - left_free, right - right_free
        square = left * left + right * right
        linear = left * (2 * left_free - left_emf) + right * (2 * right_free - right_emf)
        share = (math.sqrt(linear**2 + 4 * square * most_power) - linear) / (2 * square)
        return left_free + left * share, right_free + right * share
