"""Your robot's numbers. Units are metres, seconds and volts unless a line says not.

After a change, run `treadline generate`. Feedback gains follow from the model: you type none.
"""

# ---- Your hardware: see docs/hardware.md. Test mode's wiring check finds the wrong ones. ----

LEFT_LEADER_ID = 1  # CAN ids, as Phoenix Tuner shows them. The leaders are Talon SRXs.
LEFT_FOLLOWER_ID = 2  # one id, two as in (2, 7), or None
RIGHT_LEADER_ID = 3
RIGHT_FOLLOWER_ID = 4
FOLLOWER_TYPE = "talon"  # or "victor"
LEFT_INVERTED = False  # True if positive output drives this side backward
RIGHT_INVERTED = True
ENCODERS = "talon"  # on the leaders; or "roborio", or None
LEFT_ENCODER_CHANNELS = (1, 2)  # DIO ports, for ENCODERS = "roborio"
RIGHT_ENCODER_CHANNELS = (3, 4)
LEFT_ENCODER_REVERSED = False  # True if it counts down while the Talon's lights are green
RIGHT_ENCODER_REVERSED = False
TICKS_PER_WHEEL_TURN = 4096  # four times the encoder's pulses, times any gearing to the wheel
WHEEL_DIAMETER = 0.1524  # m, by tape; test mode's calibration then measures it on carpet
TRACK_WIDTH = 0.66  # m, by tape, between the middles of the left and right treads
GYRO = "navx"  # on the MXP port; or "navx-usb", "navx-i2c", "pigeon", "adxrs450", "adis16470", None
PIGEON_ID = 0  # its CAN id, for GYRO = "pigeon"
GYRO_UPSIDE_DOWN = False  # True if the heading falls when the robot turns left

# ---- Balance, at match weight: docs/tuning.md says how to weigh it. These are an example's. ----
# With None for COG_AHEAD and COG_HEIGHT, the robot expects no slide and no tipping.
MASS = 55.0  # kg, with battery and bumpers
COG_AHEAD = 0.03  # m from the robot's centre forward to its centre of gravity; negative if behind
COG_HEIGHT = 0.25  # m from the floor up to it
WHEELBASE = 0.6  # m from the front axle to the rear axle

# ---- The model. Characterize in test mode; `treadline tune LOG --apply` writes these. ----

KS = 1.0  # V that a wheel needs before it moves
KV = 2.9  # V per m/s, driving straight
KA = 0.5  # V per m/s², driving straight
KS_TURN = 1.4  # V that a wheel needs before the robot turns on the spot, or None
KV_TURN = 3.1  # V per m/s of wheel speed, turning on the spot
KA_TURN = 0.35  # V per m/s² of wheel acceleration, turning on the spot
KS_DIFFERENCE = 0.0  # V: the right side's kS minus the left's
KV_DIFFERENCE = 0.0  # V per m/s: the right side's kV minus the left's
SCRUB = 1.0  # the track width that turning shows, divided by TRACK_WIDTH
TYRE_GRIP = 1.1  # the tread's coefficient of friction on carpet
TYRE_CREEP = 0.06  # a tyre's slip over its speed, when it pushes as hard as it is pressed down
PIVOT_OFFSET = 0.0  # m by which it turns about a point farther ahead than its weight explains
ENCODER_DIFFERENCE = 0.0  # the share by which the right encoder undercounts the left
GYRO_SCALE = 1.0  # true turning over what the gyro reads; test mode's calibration measures it too
GYRO_LAG = None  # s by which the gyro trails the encoders, or None to learn it while driving
GYRO_TILT = None  # degrees of (pitch, roll) that it reads on a level floor, or None to learn them
BATTERY_VOLTS = 12.5  # V that a charged battery gives with the motors off
BATTERY_OHMS = None  # V that it sags for each amp, or None to plan as if it never did

# ---- Limits for autonomous. A path file can lower them, never raise them. ----
TOLERANCE = 0.05  # m from a goal that is near enough. A larger one is faster: see docs/speed.md
CORRIDOR = None  # m that `generate` may move a line to make it faster, such as 0.15, or None
SECOND_TRY = True  # False never backs up and comes in again, after a path that ends too far aside

MAX_VELOCITY = 3.0  # m/s, each wheel
MAX_ACCELERATION = 3.0  # m/s², each wheel. Lower it if the wheels slip or the robot rocks.
MAX_DECELERATION = None  # m/s², each wheel while it slows; None: as MAX_ACCELERATION
MAX_VOLTAGE = 10.0  # V, each side. What the battery has above this is left for feedback.
MAX_CENTRIPETAL = 3.0  # m/s². Lower it if the robot slides or leans in turns.
MAX_TURN_RATE = None  # degrees/s, or None
MAX_JERK = None  # m/s³, or None. A limit gives S-curves, which suit a tall robot.
EXTRA_LIMITS = ()  # your own limit objects: see docs/paths.md

# ---- The field. Draw everything for blue; red is flipped for you. ----

FIELD = "2026"  # or a field's file, or None for an open floor: see docs/field.md
BUMPER_LENGTH = 0.85  # m over the bumpers, nose to tail
BUMPER_WIDTH = 0.85
BUMPER_OFFSET = None  # m that their middle is (ahead, left) of the wheels'; None: as in PathPlanner
ROBOT_HEIGHT = 0.55  # m; from 0.565 it does not fit under a trench
RAMP_SPEED = 1.5  # m/s on average over a 15° ramp, such as a bump; None plans as if it were flat
MAY_TOUCH = ()  # obstacles that any autonomous may drive into, as in ("tower",)
# Where a real field differs: a path's name for its end, or a place (x, y), and the metres to add to
# its x and y as drawn for blue. For example {"collect": (0.03, -0.02)}. See docs/routines.md.
BLUE_CORRECTIONS = None
RED_CORRECTIONS = None
FOLLOWER = "roborio"  # or "talon": the Follower chooser's default, which the pit test drives
AUTOS = None  # the names that the Auto chooser offers and the pit test drives, or None for all
AUTO_SECONDS = 20  # the length of autonomous, or None
FIELD_LENGTH = 16.541  # m, from the game manual; your own field's file can give these three
FIELD_WIDTH = 8.069  # m
FIELD_SYMMETRY = "rotated"  # or "mirrored", if the red half is the blue half's reflection

# ---- Driver control: see docs/driver-control.md. ----

CONTROLLER = "xbox"  # or "ps4", "ps5", "joystick", "two joysticks"
DRIVER_PORT = 0  # its USB slot on the driver station; of two joysticks, the left one's
SECOND_DRIVER_PORT = 1  # the right one's
THROTTLE_AXIS = "left y"  # or "right y"; or "triggers", for the right one forward and the left back
TURN_AXIS = "right x"  # or "left x", or on a joystick "twist"
DEAD_ZONE = 0.05  # stick travel that is ignored; just above what a released stick reads
CUSTOM_CURVE = ((0.0, 0.0), (0.6, 0.3), (1.0, 1.0))  # (stick, output) points
TURN_DEAD_ZONE = None  # for the turn alone; None: as DEAD_ZONE
TURN_CURVE = None  # points for the turn alone; None: the curve that the dashboard picks
CURVE_OUTPUT_RANGE = None  # (lowest, highest) that full stick gives, at the wheels too; or None
# How fast the sticks may change the output, in full outputs a second: a number, a table of
# (speed from 0 to 1, rate), or None for no limit. Tipping and brownouts are guarded without them.
SPEED_UP_RATE = None
SLOW_DOWN_RATE = None
TURN_UP_RATE = None  # as a turn builds; "same" holds each wheel to the two rates above
DRIVE_ASSIST = True  # stops a released turn, drives straight, and makes small sticks count
TURN_OVERRUN = 3  # degrees; a released turn that runs on farther comes back. None: it never does
CURVATHERP_START = 0.1  # throttle up to which curvatherp steers as arcade
CURVATHERP_END = 0.6  # throttle from which it steers by curvature
ACTIVE_BRAKE = False  # True holds position and heading while the sticks are idle
AIM_POINT = (4.63, 4.03)  # m: the point on the blue field to aim at, or None
BUILT_IN_AIM = False  # True aims on the right bumper if commands/bindings.py leaves it free

# ---- Following. ----

POSE_FEEDBACK = True  # False follows each wheel's profile alone, without the gyro
WHEEL_PID = None  # (V/m, V/(m s), V/(m/s)) to replace the model's gains, or None
FREEZE_BEARING = 0.3048  # m from a point at which a drive to it stops steering, so it cannot circle
FREEZE_DISTANCE = 0.2286  # m from it at which the distance left is fixed too
SENSOR_LAG = 0.01  # s from setting volts to seeing them in the encoders; `tune` measures it
LAG_MARGIN = 0.02  # s more that the gains allow for; raise it if the robot shakes as it drives

# ---- A camera that sees AprilTags: see docs/vision.md. The rest is ignored while None. ----

POSE_CAMERA = None  # "photonvision" or "limelight"
POSE_CAMERA_NAME = "limelight"  # as on the camera's own web page
# For PhotonVision: m ahead of the centre, to its left and above the floor; degrees up and left.
POSE_CAMERA_MOUNT = (0.3, 0.0, 0.3, 15.0, 0.0)

# ---- A camera that sees game pieces: see docs/on-the-move.md. The rest is ignored while None. ----

PIECE_CAMERA = None  # "photonvision" or "limelight"
PIECE_CAMERA_NAME = "limelight-pieces"
PIECE_CAMERA_MOUNT = (0.2, 0.0, 0.55, -25.0, 0.0)  # as POSE_CAMERA_MOUNT, for either kind
PIECE_HEIGHT = 0.075  # m from the floor to a piece's middle
SIMULATED_PIECES = ((3.0, 3.9),)  # (x, y) on the blue field, for the simulated camera to see

# ---- Test mode and logs: see docs/tuning.md and docs/logs.md. ----

TEST_DISTANCE = 3.0  # m of clear floor ahead of the robot that characterization may use
LOG_MEGABYTES = 100  # for all logs together, after which the oldest are deleted; 0 writes none

# ---- Motors. ----

LEFT_FOLLOWER_OPPOSED = False  # True if this motor must turn against its leader; a pair for two
RIGHT_FOLLOWER_OPPOSED = False
CURRENT_LIMIT = 40  # A, each motor, held; match its breaker
PEAK_CURRENT_LIMIT = 60  # A, each motor, for a tenth of a second

# ---- Catapult, intake and roller: see docs/mechanisms.md. The rest is ignored while False. ----

CATAPULT = False
OPERATOR_PORT = 1  # the operator's USB slot
OPERATOR_CONTROLLER = None  # a kind as for CONTROLLER; None: the same kind
WINCH_ID = 5
WINCH_INVERTED = False  # True if positive output unwinds
WINCH_TIMEOUT = 3.0  # s of winding before it gives up; about twice what priming takes
PRIMED_SWITCH_CHANNEL = 0  # DIO port; the switch joins signal to ground when the arm is down
INTAKE_ID = 6
INTAKE_INVERTED = False  # True if positive output pushes pieces out
INTAKE_ENCODER_REVERSED = False  # True if it counts down while the Talon's lights are green
INTAKE_TICKS_PER_TURN = 4096
ROLLER_GEAR_RATIO = 3.0  # intake turns for one roller turn; negative if they turn opposite ways
ROLLER_PID = (0.8, 2.0, 0.04)  # output per radian, per radian second, and per radian a second

# ---- Range sensors for wall following. The rest is ignored while False. ----

RANGE_SENSORS = False
RANGE_CHANNELS = (0, 1, 2, 3)  # analog ports: left front, left rear, right front, right rear
RANGE_SPACING = 0.5  # m between a side's two sensors, which sit evenly about the robot's centre
RANGE_SIDE_OFFSET = 0.35  # m from the robot's centre line out to the sensors
SIMULATED_WALLS = (  # (x, y, x, y) on the blue field, for the simulated sensors to see
    (0.0, 0.0, 4.0, 0.0),
    (4.6, 0.0, 12.0, 0.0),
    (5.5, 1.8, 8.0, 1.8),
    (8.7, 1.8, 12.0, 1.8),
)
