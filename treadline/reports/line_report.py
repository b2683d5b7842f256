"""The page that shows a path's drawn line beside its racing line."""

import pathlib

from control.profile import WheelProfile
from paths.path import AnyPath, Path
from treadline.reports.figures import new_figure
from treadline.reports.page import Page


def write_report(
    name: str,
    summary: str,
    path: AnyPath,
    profiles: tuple[WheelProfile, WheelProfile],
) -> pathlib.Path:
    """The drawn one's profile comes first."""
    page = Page(f"Optimizing {name}")
    page.paragraph(summary)
    curves, speeds = new_figure(6.0), new_figure()
    field, graph = curves.subplots(), speeds.subplots()
    styles = (("As drawn", "--", "tab:gray"), ("Racing line", "-", "tab:blue"))
    for profile, (title, line, colour) in zip(profiles, styles, strict=True):
        label = f"{title}, {profile.duration:.2f} s"
        field.plot(profile.column("x"), profile.column("y"), line, color=colour, label=label)
        centre = (profile.column("left_velocity") + profile.column("right_velocity")) / 2
        graph.plot(profile.times, centre, line, color=colour, label=label)
    if isinstance(path, Path):
        x, y = zip(*((waypoint.x, waypoint.y) for waypoint in path.waypoints), strict=True)
        field.plot(x, y, "o", color="black", label="Waypoints")
    field.set(xlabel="x, m", ylabel="y, m")
    field.set_aspect("equal", adjustable="datalim")
    graph.set(xlabel="Time, s", ylabel="Speed, m/s")
    field.legend()
    graph.legend()
    page.heading("Both curves")
    page.figure(curves, "The curve as drawn and the racing line")
    page.heading("Speed")
    page.figure(speeds, "The robot's speed against time on both curves")
    return page.save(f"optimize-{pathlib.PurePath(name).stem}")
