"""The slip model, matched to how this robot spun when it was characterized."""

from dataclasses import dataclass
from functools import lru_cache

from control.geometry import clamp
from control.physics.body import Body
from control.physics.model import DriveModel
from control.physics.slip import SPIN_RATE, SlipModel
from control.settings import Settings

ROBOT_FRACTION = 0.87  # of kA that moves the robot; rotors and wheels take the rest, by data sheets
OMNI = 0.7  # of the expected turning friction; with less, the end wheels must roll sideways freely
MAX_RISE = 0.6  # of the turning friction, for the tallest robots; more is real drag


@dataclass(frozen=True, slots=True)
class Tyres:
    body: Body
    end_grip: float
    drag: float
    volts_per_force: float  # on one side, for a force per kilogram of robot
    spin_volts: float  # that the end wheels cost at SPIN_RATE
    rolling_track: float  # the effective track, less what the model's own slip adds to it
    pivot_ahead: float  # of the centre: the point that stays put in a spin

    def new_model(self) -> SlipModel:
        return SlipModel(self.body, self.end_grip, self.drag)


def tyres_of(settings: Settings) -> Tyres | None:
    body = settings.body
    return _matched(body, settings.model, settings.ks_turn is not None) if body else None


@lru_cache(maxsize=4)
def _matched(body: Body, model: DriveModel, friction_is_known: bool) -> Tyres:
    volts_per_force = 2 * ROBOT_FRACTION * model.ka
    expected = SlipModel(body).steady_spin().scrub_force
    # A spinning robot leans on its end wheels harder as it speeds up, which the fit puts in kV.
    faster = (model.kv_turn - model.kv) * SPIN_RATE * body.track / 2
    friction = model.turning_friction + clamp(faster, 0.0, MAX_RISE * model.turning_friction)
    measured = friction / volts_per_force if friction_is_known else expected
    end_grip = min(measured / (OMNI * expected + 1e-9) + 0.05, 1.0)
    drag = measured - SlipModel(body, end_grip).steady_spin().scrub_force
    spin = SlipModel(body, end_grip, drag).steady_spin()
    rolling_track = max(model.track_width - (spin.right - spin.left), 0.7 * body.track)
    return Tyres(
        body,
        end_grip,
        drag,
        volts_per_force,
        measured * volts_per_force,
        rolling_track,
        -spin.sideways,
    )
