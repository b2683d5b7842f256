"""A match's events, in a student's words."""

from collections import defaultdict
from collections.abc import Iterator

from treadline.scrimmage.match import Event, Match

WORDS = {
    "mujoco": "The robot is simulated in MuJoCo, where it can tilt and fall",
    "this robot": "The robot is worn and built a little otherwise than constants.py says",
    "other robot": "The robot is random robot {seed}, weighed and tuned",
    "not weighed": "It has not been weighed",
    "limits lifted": "Its limits are raised, as by `tune --raise-limits`",
    "constant": "{NAME} is {value!r}",
    "own camera": "The team's own code gives it a camera's poses",
    "talon follower": "The follower is `talon`",
    "red": "The alliance is red",
    "gyro mount": "The gyro is turned {yaw} degrees on the robot, and is {degrees} off level",
    "counts": "The encoders start at {ticks} ticks",
    "gyro angle": "The gyro starts at {degrees:.0f} degrees",
    "uptime": "It has been switched on for {hours:.1f} hours",
    "cart": "It is switched on while tilted by {degrees} degrees, as on a cart",
    "practice": "It is run in {mode} mode before the match",
    "battery": "The battery has {volts:.1f} V and {ohms:g} ohms",
    "ridge": "A ridge {height:g} m high lies at {pose}",
    "start": "It starts at {pose}",
    "auto": "The autonomous is '{name}'",
    "follow": "The routine follows a path through {waypoints}",
    "wait": "The routine waits for {seconds:g} s",
    "chase": "The routine chases a target at {place}, whose sight is '{sight}', with {options}",
    "shoot": "The routine shoots",
    "encoder": "An encoder ({side}) is {fault}",
    "gyro": "The gyro is {fault}",
    "camera": "The camera is {fault}",
    "push": "A defender pushes it for {seconds:g} s",
    "hold": "A defender holds it for {seconds:g} s",
    "lost link": "The link is lost for {seconds:g} s",
    "late loops": "Its loop runs {by:g} s late",
    "mistake": "The team's code raises in {site}",
    "sticks": "The sticks are at throttle {throttle:g} and turn {turn:g} for {seconds:g} s",
    "other feel": "The driver tries the mixer '{mixer}' and the curve '{curve}'",
    "button": "'{name}' is held for {seconds:g} s on the controller in USB slot {port}",
    "go": "The driver drives toward ({x:g}, {y:g})",
    "face open floor": "The driver turns toward open floor",
    "ramp": "The driver takes the ramp at {pose} at {stick:g} stick, and then reverses",
    "back and forth": "The driver goes back and forth over {pose} at full stick, {times} times",
}


def story(match: Match) -> Iterator[str]:
    for one in (*match.setup, *match.routine):
        yield _said(one)
    for one in match.in_autonomous:
        yield f"{_said(one)[:-1]}, {one['after']:.1f} s into autonomous."
    yield from map(_said, match.teleop)


def _said(one: Event) -> str:
    if words := WORDS.get(one["kind"]):
        text = words.format_map(defaultdict(str, one, NAME=one.get("name", "").upper()))
    else:
        options = (f"{name}={value!r}" for name, value in one.get("options", {}).items())
        text = (
            f"The routine calls {one['kind']}({', '.join([*map(repr, one['values']), *options])})"
        )
    if cut := one.get("cut"):
        text += f", cut short by {cut['by']} after {cut['seconds']:g} s"
    if detour := one.get("detour"):
        x, y = detour["to"]
        text += f", left after {detour['after']:g} s for ({x:.2f}, {y:.2f}) and resumed"
    return text + ", beside a shot" * bool(one.get("beside_a_shot")) + "."
