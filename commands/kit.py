"""What a routine is written with."""

import traceback
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, TypeVar

import commands2
from commands2 import cmd

from commands.driver_station.controller import Controller, driver_of, operator_of
from commands.follow import FollowProfile
from commands.scheduling.containment import stop_all
from commands.scheduling.internals import all_subsystems, require_command
from commands.steps.markers import AT_THE_END, PathMarkers
from control.errors import InputError, require_number, suggest
from control.geometry import FieldSide
from control.moves.bending import on_side
from control.profile import WheelProfile
from control.script import MAX_BEFORE_END, EndMarker, Marker, Step, walk
from paths.files.name_clashes import EXPORT_SUFFIX, PATH_SUFFIX
from paths.store import Library
from subsystems.drivetrain import Drivetrain

if TYPE_CHECKING:
    from subsystems.catapult import Catapult
    from subsystems.range_sensors import RangeSensors
    from subsystems.vision.pieces import PieceCamera

AnySubsystem = TypeVar("AnySubsystem", bound=commands2.Subsystem)
CommandMaker = Callable[[], commands2.Command]


class Kit:
    def __init__(
        self,
        drivetrain: Drivetrain,
        library: Library,
        catapult: object = None,
        rangers: object = None,
    ) -> None:
        """A robot.py from release 1.0 passes its mechanisms too. They are found as any others."""
        self.drivetrain = drivetrain
        self.library = library
        self.driver = driver_of(drivetrain.settings)
        self.named_commands: Mapping[str, CommandMaker] = {}
        self.unknown_names: set[str] = set()  # that files ask for; nothing runs in their place
        self.used_paths: set[str] = set()  # by the routines and the buttons

    @cached_property
    def operator(self) -> Controller:
        settings = self.drivetrain.settings
        if settings.operator_port in settings.driver_ports:
            raise InputError(
                f"OPERATOR_PORT is {settings.operator_port}, a USB slot of the driver's. Give each "
                "controller its own."
            )
        return operator_of(settings)

    def subsystem(self, kind: type[AnySubsystem], name: str | None = None) -> AnySubsystem:
        """The robot's subsystem of that class. `name`, from `setName`, picks among several."""
        found = [one for one in all_subsystems() if isinstance(one, kind)]
        named = [one for one in found if name in (None, one.getName())]
        if len(named) == 1:
            return named[0]
        if not found:
            raise InputError(
                f"The robot has no {kind.__name__}. Build one in RobotContainer, in robot.py, "
                "before anything asks for it."
            )
        names = ", ".join(f"'{one.getName()}'" for one in found)
        raise InputError(
            f"The robot's {kind.__name__} subsystems are {names}. Give each its own name with "
            f'setName, and ask for one as kit.subsystem({kind.__name__}, "its name").'
        )

    @property
    def catapult(self) -> "Catapult":
        from subsystems.catapult import Catapult  # here, so that other robots never load it

        if not self.drivetrain.settings.catapult:
            raise InputError("It uses the catapult. Set CATAPULT = True in constants.py.")
        return self.subsystem(Catapult)

    @property
    def range_sensors(self) -> "RangeSensors":
        from subsystems.range_sensors import RangeSensors

        if not self.drivetrain.settings.range_sensors:
            raise InputError("It uses the range sensors. Set RANGE_SENSORS = True in constants.py.")
        return self.subsystem(RangeSensors)

    @cached_property
    def pieces(self) -> "PieceCamera":
        from subsystems.vision.pieces import PieceCamera

        return PieceCamera(self.drivetrain)

    rangers = range_sensors  # its name in release 1.0

    def stop(self) -> None:
        """Stop every motor. A command that raises as it ends leaves its group's others running."""
        stop_all()

    def follow(
        self,
        name: str,
        *,
        mirror: bool = False,
        flip: bool = True,
        run_on: Collection[str] = (),
        tolerance: float | None = None,
        resume: bool = False,
        seconds_before_end: Mapping[str, float] | None = None,
        metres_before_end: Mapping[str, float] | None = None,
    ) -> Any:  # a path's own command, which has `may_fail`, or a group
        """Drive the path, or the editor's autonomous, of that name, with its markers' commands.

        `mirror` takes it to the other side of the field, left for right. `flip=False` drives it as
        drawn on red too. `run_on` names markers whose commands go on after their path has ended.
        `tolerance` is how near it must end. Its speed was planned by the path's own, or TOLERANCE.
        `resume` takes it up near where the robot is. The last two add markers for named commands,
        as in `seconds_before_end={"spin up": 0.8}`.
        """
        run_on = {run_on} if isinstance(run_on, str) else run_on
        is_script = name in self.library.scripts and self._key_of(name) is None
        script = self.library.scripts[name] if is_script else Step("path", name)
        paths = [self._profile(step.name) for step in walk(script) if step.kind == "path"]
        added = self._end_markers("seconds", seconds_before_end)
        added += self._end_markers("metres", metres_before_end)
        if (resume or added) and script.kind != "path":
            raise InputError(
                f"'{name}' is a whole autonomous. Resume, or add a marker to, one of its paths."
            )
        names = [marker.name for path in paths for marker in (*path.markers, *added)]
        for wanted in run_on:
            if wanted not in names:
                raise InputError(
                    f"Path '{name}' has no marker '{wanted}'. {suggest(wanted, names)}"
                )
        options: dict[str, Any] = {"flip": flip, "tolerance": tolerance, "resume": resume}
        follow = partial(self._follow, mirror=mirror, run_on=run_on, added=added, **options)
        return self.from_step(script, follow)

    def _end_markers(self, unit: str, given: Mapping[str, float] | None) -> list[EndMarker]:
        option, markers = f"{unit}_before_end", []
        if not isinstance(given, Mapping | None):
            raise InputError(f'{option} needs a name with each number, as in {{"spin up": 0.8}}.')
        for name, value in (given or {}).items():
            self.named(name)  # which refuses one that there is no command for
            size = require_number(option, value, 0.0, MAX_BEFORE_END)
            seconds, metres = (size, 0.0) if unit == "seconds" else (0.0, size)
            markers.append(EndMarker(name, 0.0, seconds=seconds, metres=metres))
        return markers

    def _follow(
        self,
        name: str,
        mirror: bool,
        run_on: Collection[str],
        added: list[EndMarker],
        **options: Any,
    ) -> FollowProfile:
        profile = self._profile(name)
        if mirror:
            profile = on_side(profile, FieldSide(self.drivetrain.settings.field, False, True), 0.0)
        markers = []
        for marker in (*profile.markers, *map(profile.timed, added)):
            at_the_end = marker.end is None and marker.start > profile.duration - AT_THE_END
            if marker.name in run_on or at_the_end:
                marker = replace(marker, end=None, run_on=True)
            try:
                markers.append((marker, self._marker_command(marker)))
            except InputError as error:
                raise InputError(f"A marker of path '{name}': {error}") from None
        timed = PathMarkers(self.drivetrain, name, profile.duration, markers)
        return FollowProfile(self.drivetrain, profile, name, timed, **options)

    def named(self, name: str) -> commands2.Command:
        """A new command of that name, from `named_commands` in commands/autos.py."""
        if name not in self.named_commands:
            raise InputError(
                f"There is no command '{name}'. {suggest(name, self.named_commands)} "
                "Fix the name, or add it to named_commands in commands/autos.py."
            )
        if not callable(make := self.named_commands[name]):
            raise InputError(
                f"'{name}' in named_commands must be a function that makes a new command. Take off "
                "its (), or put `lambda:` before it."
            )
        command = require_command(make(), f"What '{name}' in named_commands gives")
        if command.getName() == type(command).__name__:
            command.setName(name)  # for the log
        return command

    def from_step(
        self, step: Step, follow: Callable[[str], commands2.Command] | None = None
    ) -> commands2.Command:
        """The command for an autonomous or a marker that was drawn in an editor."""
        if step.kind == "path":
            return (follow or self.follow)(step.name)
        if step.kind == "named":
            if step.name not in self.named_commands:  # the rest of it is still worth driving
                self.unknown_names.add(step.name)
                return cmd.none()
            return self.named(step.name)
        if step.kind == "wait":
            return cmd.waitSeconds(step.seconds)
        children = [self.from_step(child, follow) for child in step.children]
        # A command that the team lacks ends at once, and must not end what is beside it.
        kept = [index for index, child in enumerate(step.children) if not self._is_lacking(child)]
        if step.kind == "deadline" and 0 not in kept:  # a path then decides, if there is one
            kept.sort(key=lambda n: not any(one.kind == "path" for one in walk(step.children[n])))
        children = [children[index] for index in kept]
        groups: dict[str, Callable[..., commands2.Command]] = {
            "sequential": cmd.sequence,
            "parallel": cmd.parallel,
            "race": cmd.race,
            "deadline": cmd.deadline,
        }
        return groups[step.kind](*children) if children else cmd.none()

    def _is_lacking(self, step: Step) -> bool:
        if step.kind == "named":
            return step.name not in self.named_commands
        return bool(step.children) and all(map(self._is_lacking, step.children))

    def _key_of(self, name: str) -> str | None:
        keys = name, name + PATH_SUFFIX, name.removesuffix(EXPORT_SUFFIX)
        return next((key for key in keys if key in self.library.profiles), None)

    def _profile(self, name: str) -> WheelProfile:
        library = self.library
        self.used_paths.add(key := self._key_of(name) or name)
        if key in library.profiles:
            return library.profiles[key]
        raise InputError(
            library.damaged.get(name + PATH_SUFFIX)
            or library.damaged.get(name)
            or f"There is no path '{name}'. {suggest(name, [*library.profiles, *library.scripts])} "
            "If it is new, run `treadline generate`."
        )

    def _marker_command(self, marker: Marker) -> commands2.Command:
        if marker.optional and marker.name not in self.named_commands:
            return cmd.none()
        command = self.from_step(marker.step or Step("named", marker.name))
        if self.drivetrain in command.getRequirements():
            raise InputError(f"'{marker.name}' uses the drivetrain, which the path is driving.")
        return command


Steps = commands2.Command | Iterable[commands2.Command]


@dataclass(frozen=True)
class Recipe:
    """How to build one autonomous."""

    name: str
    build: Callable[[Kit], Steps]
    start: Sequence[float] | None = None
    needs: str | None = None
    may_touch: Collection[str] = ()
    keeps_pose: bool = False
    from_editor: bool = False  # so its first path gives its start, whatever comes before that
    is_mirrored: bool = False


def mirrored(original: Recipe | str) -> Recipe:
    """Offers a routine, or the path or editor's auto of that name, on the field's other side.

    Write `left_side = mirrored(right_side)` in commands/autos.py. The chooser shows that name.
    """
    if isinstance(original, str):
        original = Recipe("", partial(Kit.follow, name=original), from_editor=True)
    if not isinstance(original, Recipe):
        raise InputError("mirrored needs a function that has @routine(), or a path's name.")
    return replace(original, name="", is_mirrored=not original.is_mirrored)


def routine(
    forgotten: None = None,
    /,
    *,
    start: tuple[float, float, float] | None = None,
    needs: str | None = None,
    may_touch: Collection[str] = (),
) -> Callable[[Callable[[Kit], Steps]], Recipe]:
    """Puts a function of commands/autos.py in the Auto chooser, under its own name.

    `start` is (x, y, degrees) on the blue field; a routine that opens with a path needs none.
    `needs` names a constant. While that is False or None, the routine is not offered.
    `may_touch` names obstacles, such as "tower", that it may drive into without failing a test.
    """
    if forgotten is not None:
        caller = traceback.extract_stack()[-2]
        raise InputError(
            f"{caller.filename}, line {caller.lineno}: write @routine() with its brackets, or "
            "with a start as in @routine(start=(2, 3, 0))."
        )
    return lambda build: Recipe(
        build.__name__,
        build,
        start,
        needs,
        (may_touch,) if isinstance(may_touch, str) else may_touch,
    )
