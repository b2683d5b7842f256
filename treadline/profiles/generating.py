"""From path files to checked profiles: all of a project's, or one file's wherever it lies.

Import this only after `open_project`.
"""

import pathlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field

from control.errors import InputError, Notify, printable
from control.profile import WheelProfile
from control.script import Step
from control.settings import Settings
from paths.field.field_file import field_notices, load_field, unknown_obstacle
from paths.files.discovery import Sources, find_sources, label
from paths.files.file_names import source_name
from paths.files.profile_file import ProfileFile, claimed_name, file_name, read_profile_file
from paths.files.staleness import Origin, digest, project_digest, surroundings_digest
from paths.path import AnyPath, Limits
from paths.planning.limits import fingerprint
from paths.store import GENERATED, Library, generated_files
from treadline import __version__
from treadline.collisions import Bumpers
from treadline.profiles.cores import Finish, one_by_one
from treadline.profiles.field_notices import join_notices, ramp_notices, unit_notice
from treadline.profiles.offered import unknown_auto
from treadline.profiles.planning import Plan, Planned, corridor_of
from treadline.profiles.writer import DEPLOY_LIMIT, remove_profile_file, write_profile_file
from treadline.readers import Facts, Reading, is_path_file, read
from treadline.readers.links import link, path_files_near, path_names
from treadline.readers.messages import about
from treadline.speed.limits import tolerance_notice

PLANNER = __version__  # another release may plan better


@dataclass(frozen=True, slots=True)
class FileOptions:
    """The flags for one file."""

    units: str | None = None
    field_width: float | None = None
    overrides: Limits = field(default_factory=Limits)


@dataclass(slots=True)
class Outcome:
    written: list[str] = field(default_factory=list)  # names
    unchanged: list[str] = field(default_factory=list)
    durations: dict[str, float] = field(default_factory=dict)  # of each of those that is a path
    paths: dict[str, AnyPath] = field(default_factory=dict)  # as they were read
    notices: list[str] = field(default_factory=list)
    errors: dict[str, str] = field(default_factory=dict)  # a message for each refused name


def bring_up_to_date(
    root: pathlib.Path, settings: Settings, finish: Finish = one_by_one
) -> Outcome:
    """Plan and check every source that has changed. A refused one keeps the profile that it had."""
    sources, robot = find_sources(root, is_path_file), fingerprint(settings)
    outcome = Outcome(errors=dict(sources.refused))
    for file in sources.skipped:
        _note_skipped(file, root, outcome)
    outcome.notices += [f"{label(file, root)}: {why}" for file, why in sources.set_aside.items()]
    bumpers = _bumpers(settings, root, outcome)
    scripts: dict[str, tuple[Reading, Origin]] = {}
    drafts: dict[str, tuple[Origin, dict[str, Plan | ProfileFile]]] = {}
    for name, file in sources.files.items():
        with _working_on(name, label(file, root), outcome) as notify:
            before = digest(file)  # first, so that a save in the meantime shows as stale
            reading = read(file, notify=notify)
            if file.stat().st_size > DEPLOY_LIMIT:
                notify(f"`robotpy deploy` refuses a file over {DEPLOY_LIMIT:,} bytes.")
            if isinstance(reading.content, Step):
                scripts[name] = reading, Origin(label(file, root), before, None, None)
                continue
            project = project_digest(file) if reading.uses_project else None
            around = (
                surroundings_digest(settings) if corridor_of(reading.content, settings) else None
            )
            origin, paths = (
                Origin(label(file, root), before, project, robot, around),
                _paths(name, reading),
            )
            if taken := paths.keys() & (sources.files.keys() - {name}):
                raise InputError(f"A split of it and a file are both '{min(taken)}'. Rename one.")
            drafts[name] = (
                origin,
                {
                    piece: _kept(piece, origin, root)
                    or _plan(name, piece, path, settings, Limits())
                    for piece, path in paths.items()
                },
            )
            outcome.paths |= paths
    plans = [one for _, some in drafts.values() for one in some.values() if isinstance(one, Plan)]
    finished = dict(zip(plans, finish(plans), strict=True))
    planned: dict[str, WheelProfile] = {}
    for name, (origin, pieces) in drafts.items():
        with _working_on(name, origin.source, outcome) as notify:
            for piece, draft in pieces.items():
                if isinstance(draft, Plan):
                    profile, notices = finished[draft]
                    draft = ProfileFile(piece, profile, origin, PLANNER, tuple(notices))
                    _save(draft, root, outcome)
                else:
                    outcome.unchanged.append(piece)
                assert isinstance(draft.content, WheelProfile)
                planned[piece], outcome.durations[piece] = draft.content, draft.content.duration
                if piece == name:
                    _tell_of(Planned(draft.content, list(draft.notices)), settings, notify)
            for collision in bumpers.along(planned[name]) if bumpers else ():
                notify(str(collision))
    for name, (reading, origin) in scripts.items():
        with _working_on(name, origin.source, outcome) as notify:
            assert isinstance(reading.content, Step)
            known = [*outcome.durations, *(outcome.errors.keys() - scripts.keys())]
            script = link(reading.content, known, reading.path_extension == ".traj")
            if refused := outcome.errors.keys() & {*path_names(script)}:
                raise InputError(f"Its path '{min(refused)}' was refused. Fix that first.")
            _save(ProfileFile(name, script, origin), root, outcome)
            for notice in join_notices(script, planned, settings):
                notify(notice)
    _remove_orphans(root, sources, outcome)
    if mistake := unknown_auto(
        root, settings, [*outcome.durations, *sources.files, *outcome.errors]
    ):
        outcome.errors["AUTOS"] = mistake
    return outcome


def library_for_file(
    file: pathlib.Path,
    settings: Settings,
    options: FileOptions | None = None,
    paths: dict[str, AnyPath] | None = None,
) -> tuple[Library, str, list[str]]:
    """A path, or an autonomous and its paths: the library, the file's name in it, and notices.

    `paths` is filled with those that were read.
    """
    paths = {} if paths is None else paths
    options = options or FileOptions()
    facts = Facts(options.units, options.field_width)
    library, name = Library(), printable(source_name(file.name))
    notices: list[str] = []
    with about(file):
        notify = _notifier(str(file), notices)
        reading = read(file, facts, notify)
        script = reading.content
        if not isinstance(script, Step):
            library.add(name, _profiles(name, {name: script}, settings, options, notify)[name])
            paths[name] = script
            return library, name, notices
        wanted = {needed.casefold() for needed in path_names(script)}
        wanted |= {needed.rpartition(".")[0] for needed in wanted if needed[-1].isdigit()}
        near = path_files_near(file, reading.path_extension)
        for other, path_file in near.items():
            if other.casefold() in wanted:
                with about(path_file.name):
                    notify = _notifier(path_file.name, notices)
                    reading = read(path_file, facts, notify)
                    paths |= (pieces := _paths(other, reading))
                    library.profiles |= _profiles(other, pieces, settings, options, notify)
        script = link(script, [*near, *library.profiles])
    library.profiles = {needed: library.profiles[needed] for needed in path_names(script)}
    name = f"{name} (auto)" if name in library.profiles else name
    library.add(name, script)
    return library, name, notices


def _bumpers(settings: Settings, root: pathlib.Path, outcome: Outcome) -> Bumpers | None:
    try:
        field = load_field(settings, root)
    except InputError as error:
        outcome.errors["FIELD"] = str(error)
        return None
    outcome.notices += field_notices(settings, root)
    if mistake := unknown_obstacle(settings):
        outcome.errors["MAY_TOUCH"] = mistake
    return Bumpers(field, settings) if field else None


def _paths(name: str, reading: Reading) -> dict[str, AnyPath]:
    """A path, and its splits under the names that PathPlanner gives them."""
    if isinstance(reading.content, Step):
        raise InputError("It is an autonomous, where a path is needed. Name a path.")
    splits = {f"{name}.{number}": split for number, split in enumerate(reading.splits)}
    return {name: reading.content} | splits


def _profiles(
    name: str, paths: dict[str, AnyPath], settings: Settings, options: FileOptions, notify: Notify
) -> dict[str, WheelProfile]:
    planned = {
        piece: _plan(name, piece, path, settings, options.overrides).quickest()
        for piece, path in paths.items()
    }
    _tell_of(planned[name], settings, notify)
    return {piece: one.profile for piece, one in planned.items()}


def _plan(name: str, piece: str, path: AnyPath, settings: Settings, overrides: Limits) -> Plan:
    with nullcontext() if piece == name else about(f"split {piece.rpartition('.')[2]}"):
        return Plan(path, settings, overrides)


def _tell_of(planned: Planned, settings: Settings, notify: Notify) -> None:
    profile = planned.profile
    notices = unit_notice(profile.rows[:, :2], settings), tolerance_notice(profile, settings)
    for notice in filter(None, (*planned.notices, *notices, *ramp_notices(profile, settings))):
        notify(notice)


def _notifier(file: str, notices: list[str]) -> Notify:
    return lambda notice: notices.append(printable(f"{file}: {notice}"))


@contextmanager
def _working_on(name: str, file: str, outcome: Outcome) -> Iterator[Notify]:
    """Keeps one source's refusal from stopping the others."""
    try:
        with about(file):
            yield _notifier(file, outcome.notices)
    except InputError as error:
        outcome.errors[name] = str(error)
    except OSError as error:
        outcome.errors[name] = (
            f"{file}: Its profile cannot be written to {GENERATED} ({error.strerror}). "
            "Check that the folder is yours to change, and that the disk has room."
        )


def _save(stored: ProfileFile, root: pathlib.Path, outcome: Outcome) -> None:
    if isinstance(stored.content, Step) and stored == _saved(
        root / GENERATED / file_name(stored.name)
    ):
        outcome.unchanged.append(stored.name)
    else:
        write_profile_file(root / GENERATED, stored)
        outcome.written.append(stored.name)


def _kept(name: str, origin: Origin, root: pathlib.Path) -> ProfileFile | None:
    """The saved profile, if nothing that it was made from has changed.

    Planning it again might give other digits on this computer than on the one that made it.
    """
    saved = _saved(root / GENERATED / file_name(name))
    is_same = saved and (saved.name, saved.origin, saved.planner) == (name, origin, PLANNER)
    return saved if is_same else None


def _saved(file: pathlib.Path) -> ProfileFile | None:
    try:
        return read_profile_file(file)
    except InputError:
        return None


def _saved_origin(file: pathlib.Path) -> Origin | None:
    return saved.origin if (saved := _saved(file)) else None


def _note_skipped(file: pathlib.Path, root: pathlib.Path, outcome: Outcome) -> None:
    """A file with no extension is known only by its content, so damage makes it look unrelated."""
    name, shown = source_name(file.name), label(file, root)
    origin = _saved_origin(root / GENERATED / file_name(name))
    if origin and origin.source == shown:
        outcome.errors[name] = f"{shown}: It is no longer a path file. Restore it, or delete it."
    else:
        outcome.notices.append(f"{shown}: It is no known kind of path, so was skipped.")


def _remove_orphans(root: pathlib.Path, sources: Sources, outcome: Outcome) -> None:
    """Removes only what `generate` wrote, for a source that is gone."""
    kept = {file_name(name) for name in (*sources.files, *outcome.errors, *outcome.durations)}
    for file in generated_files(root):
        if file.name in kept:
            continue
        origin = _saved_origin(file)
        if origin and origin.source_name in outcome.errors:
            continue  # a split of a refused source
        notice = "It is not from `generate`, so it was left alone. Move it elsewhere."
        if claimed_name(file):
            try:
                remove_profile_file(file)
                notice = "Its source is gone, so it was removed."
            except OSError as error:
                notice = f"Its source is gone, but it cannot be removed ({error.strerror})."
        outcome.notices.append(f"{label(file, root)}: {notice}")
