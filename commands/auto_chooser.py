"""Builds every autonomous before the match, and offers the sound ones on the dashboard."""

from collections.abc import Callable
from functools import partial

import commands2

from commands.before_match.checks import (
    drive_steps,
    refuse_proxies,
    watch_steps,
)
from commands.before_match.corrections import place_corrections
from commands.before_match.display import Prematch
from commands.before_match.links import find_links
from commands.before_match.team_code import bind_team_buttons, team_recipes
from commands.driver_station.choosers import add_chooser
from commands.kit import Kit, Recipe
from commands.moves.options import require_angle
from commands.routine import Routine, Start
from control.configuration.validation import numbers
from control.errors import InputError, describe_exception, suggest
from control.geometry import Pose
from paths.background import prepare_planner
from paths.field.field_file import unknown_obstacle
from subsystems.alerts import WARNING

NOTHING = "do nothing"


class AutoChooser:
    def __init__(self, kit: Kit) -> None:
        self._kit = kit
        self.routines: dict[str, Routine] = {}
        self.dropped: dict[str, str] = {}  # name: why
        self.gaps: dict[str, str] = {}
        self.missing: dict[str, str] = {}  # the commands that each names, and the team lacks
        self._warned_of = ""
        self.on_selected: list[Callable[[Routine | None], None]] = []  # for the simulators
        prepare_planner(kit.drivetrain.settings)
        self._prematch = Prematch(kit.drivetrain)
        self.chooser = add_chooser("Auto", [NOTHING])
        self.build_all()
        self.idle_corrections = place_corrections(kit, self.routines.values())
        # Here, since every robot.py builds this after its subsystems, even one from release 1.0.
        bind_team_buttons(kit)
        for name, message in self.stale.items():
            kit.drivetrain.alerts.show(f"stale {name}", message, WARNING)
        if mistake := unknown_obstacle(kit.drivetrain.settings):
            kit.drivetrain.alerts.show("may touch", mistake, WARNING)

    def build_all(self) -> None:
        library, settings = self._kit.library, self._kit.drivetrain.settings
        self.routines.clear()
        recipes = [
            Recipe(name, partial(Kit.follow, name=name)) for name in sorted(library.profiles)
        ]
        for name, step in sorted(library.scripts.items()):
            build = partial(Kit.from_step, step=step)
            recipes.append(Recipe(name, build, keeps_pose=step.keeps_pose, from_editor=True))
        recipes += team_recipes()
        known = [*library.damaged, *(recipe.name for recipe in recipes)]
        offered = {*(known if settings.autos is None else settings.autos)}
        for name in sorted(offered - {*known, NOTHING}):
            self._drop(
                name, f"AUTOS in constants.py names it, and there is none. {suggest(name, known)}"
            )
        for name in offered & library.damaged.keys():
            self._drop(name, library.damaged[name])
        for recipe in recipes:
            if recipe.name in offered:
                self.add(recipe)
        self._offered = offered

    @property
    def stale(self) -> dict[str, str]:
        """Of the profiles that are offered, or that a routine or a button drives."""
        wanted = {*self._offered, *self._kit.used_paths, "paths"}
        return {name: text for name, text in self._kit.library.stale.items() if name in wanted}

    def selected(self) -> Routine | None:
        routine = self.routines.get(name := self.chooser.getSelected())
        if name != self._warned_of:
            self._warn_of(name)
        for listener in self.on_selected:
            listener(routine)
        return routine

    def _warn_of(self, name: str) -> None:
        """Only of the one that is selected. The pit test tells of them all."""
        alerts = self._kit.drivetrain.alerts
        for kind, texts in ("gap", self.gaps), ("missing", self.missing):
            alerts.clear(f"{kind} {self._warned_of}")
            alerts.set(f"{kind} {name}", name in texts, texts.get(name, ""), WARNING)
        self._warned_of = name

    def preview(self) -> None:
        """Call while disabled."""
        self._prematch.show(self.selected())

    def clear_preview(self) -> None:
        self._prematch.clear()

    def add(self, recipe: Recipe) -> None:
        name, drivetrain = recipe.name, self._kit.drivetrain
        try:
            if not self._is_fitted(recipe.needs):
                return
            if name in self.routines:
                raise InputError("A path has the same name, and is kept. Rename the routine.")
            self._kit.unknown_names.clear()
            built = recipe.build(self._kit)
            if built is None or isinstance(built, set):
                raise InputError("Its function must return a command, or a list of commands.")
            steps = built if isinstance(built, commands2.Command) else commands2.cmd.sequence(built)  # type: ignore[arg-type]
            refuse_proxies(steps, drivetrain)
            start = _start_of(recipe, steps)
            links, gaps = find_links(steps, start.pose if start else None)
            routine = Routine(
                drivetrain, name, steps, start, links, recipe.may_touch, recipe.is_mirrored
            )
            watch_steps(routine, steps, drivetrain.status.other_commands)
        except Exception as error:  # whatever a routine gets wrong, the others must still run
            self._drop(name, describe_exception(error, *_place_of(recipe)))
            return
        self.routines[name] = routine
        self._warned_of = "" if name == self._warned_of else self._warned_of
        self.chooser.addOption(name, name)
        if unknown := sorted(self._kit.unknown_names):
            listed = ", ".join(f"'{one}'" for one in unknown)
            self.missing[name] = (
                f"commands/autos.py has no command for {listed}; in autonomous '{name}', nothing "
                f"runs in its place. {suggest(unknown[0], self._kit.named_commands)} Fix the name, "
                "or add it to named_commands."
            )
        if gaps:
            self.gaps[name] = f"In autonomous '{name}', {'; '.join(gaps)}. Check the paths' ends."

    def _is_fitted(self, needs: str | None) -> bool:
        settings = self._kit.drivetrain.settings
        switches = [key.upper() for key in dir(settings) if type(getattr(settings, key)) is bool]
        switches += "POSE_CAMERA", "PIECE_CAMERA"
        if needs is not None and needs not in switches:
            raise InputError(f"It needs '{needs}', which is no setting. {suggest(needs, switches)}")
        return needs is None or bool(getattr(settings, needs.lower()))

    def _drop(self, name: str, reason: str) -> None:
        self.dropped[name] = f"Autonomous '{name}' is not available. {reason}"
        self._kit.drivetrain.alerts.show(f"dropped {name}", self.dropped[name])


def _place_of(recipe: Recipe) -> list[tuple[str, int]]:
    code = getattr(recipe.build, "__code__", None)
    return [(recipe.build.__module__, code.co_firstlineno)] if code else []


def _start_of(recipe: Recipe, steps: commands2.Command) -> Start | None:
    if recipe.start is not None:
        x, y, degrees = numbers(3, -1000.0, 1000.0)("start", recipe.start)
        return Start(Pose(x, y, require_angle(degrees)))
    drives = (
        step for step in drive_steps(steps) if not recipe.from_editor or (step and step.start)
    )
    first = next(drives, None)
    return Start(first.start, first.flip, recipe.keeps_pose) if first and first.start else None
