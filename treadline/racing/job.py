"""The work of `treadline optimize`: one file's drawn line beside its racing line."""

import sys
from dataclasses import replace
from pathlib import Path as File

import tomlkit
from rich.console import Console

from control.errors import InputError, printable
from control.script import Step
from control.settings import Settings
from paths.files.text_file import read_text
from paths.path import AnyPath, Path
from treadline.files import save_edit
from treadline.profiles.planning import Plan, Planned, corridor_of
from treadline.racing.line import widest_gap
from treadline.readers import native, read
from treadline.readers.decoding import parse_toml
from treadline.readers.messages import about
from treadline.reports.line_report import write_report


def optimize(file: File, settings: Settings, corridor: float, apply: bool) -> None:
    name, notices = printable(file.name), list[str]()
    with about(file):
        if isinstance(path := read(file, notify=notices.append).content, Step):
            raise InputError("It is an autonomous, where a path is needed. Name one of its paths.")
        text = read_text(file)
        is_in_force = corridor_of(path, settings) == corridor
        for_all = f"set CORRIDOR = {corridor:g} in constants.py, which is for every path"
        if apply and not (_is_native(text) or is_in_force):
            raise InputError(f"An editor's file has no place for a corridor, so {for_all}.")
        with Console(stderr=True).status("Searching"):
            before, after = (_within(width, path, settings) for width in (0.0, corridor))
        is_quicker = after.profile.duration < before.profile.duration
        if apply and is_quicker and not is_in_force:
            if read_text(file) != text:
                raise InputError("It was edited during the search. Run the command again.")
            save_edit(file, with_corridor(text, corridor))

    was, now = before.profile.duration, after.profile.duration
    gap = widest_gap(after.profile, before.profile)
    summary = f"Before {was:.2f} s, after {now:.2f} s: " + (
        f"{1 - now / was:.1%} less. The curve moves by at most "
        f"{gap * 100:.1f} cm of the {corridor * 100:g} cm allowed."
        if is_quicker
        else f"nothing faster was found within {corridor * 100:g} cm of the curve."
    )
    for notice in (*notices, *after.notices):
        print(printable(f"Notice: {name}: {notice}"), file=sys.stderr)
    print(summary)
    print(f"Both curves: {write_report(name, summary, path, (before.profile, after.profile))}")
    if not is_quicker:
        print("Try a wider --corridor, or fewer waypoints.")
    elif is_in_force:
        print("That is its corridor already, so `treadline generate` gives this line.")
    elif apply:
        print(f"Wrote the corridor into {name}. Run `treadline generate` before you deploy.")
    else:
        step = "add --apply, which gives the file a corridor" if _is_native(text) else for_all
        print(f"{name} is unchanged. To drive this line, {step}.")


def with_corridor(text: str, metres: float) -> str:
    """A native file, with its comments and its layout as they were."""
    document, value = tomlkit.parse(text), round(metres / native.length_unit(text), 6)
    if key := next((key for key in document if key.lower() == "corridor"), None):
        document[key] = value
        return document.as_string()
    lines = text.splitlines(keepends=True)
    top = next(index for index, line in enumerate(lines) if not line.startswith("#"))
    return "".join([*lines[:top], f"corridor = {value}\n", *lines[top:]])


def _within(corridor: float, path: AnyPath, settings: Settings) -> Planned:
    path = replace(path, corridor=None) if isinstance(path, Path) else path
    return Plan(path, replace(settings, corridor=corridor)).quickest()


def _is_native(text: str) -> bool:
    try:
        parse_toml(text)
    except InputError:
        return False
    return True
