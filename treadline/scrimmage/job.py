"""The work of `treadline scrimmage`: from its flags to the table and the saved matches."""

import importlib.util
import re
from contextlib import suppress
from pathlib import Path

from rich.console import Console
from rich.progress import track
from rich.table import Table

from control.errors import InputError, printable
from paths.field.field_file import load_field
from treadline.profiles.cores import on_every_core
from treadline.profiles.generating import bring_up_to_date
from treadline.project import Project, Refusal, output_folder
from treadline.scrimmage.match import Match, Scope, load_match, project_name, save_match
from treadline.scrimmage.player import Hang
from treadline.scrimmage.rules import Finding, Rule
from treadline.scrimmage.tournament import Found, Standings, Tournament
from treadline.scrimmage.words import story

MAX_STORY = 14  # lines that are printed
NO_MUJOCO = (
    "MuJoCo is not installed, so no robot could tilt or fall. Upright was not tried, nor No grudge "
    "after a robot has lifted its wheels. Run `pip install mujoco` to try them."
)
NOT_TRIED = {
    Rule.GOES: "it is judged only with the shipped feel and default command",
    Rule.STOPS: "it is judged only with the shipped feel and default command",
    Rule.COMES_BACK: "no button took the drivetrain",
    Rule.MARKERS: "no path with a marker was driven",
}


def play_matches(project: Project, count: int, seed: int, wide: bool) -> None:
    has_mujoco = importlib.util.find_spec("mujoco") is not None
    scope, standings = Scope(wide, Scope.mujoco_every * has_mujoco), Standings()
    shrunk: dict[tuple[Rule, str], Found] = {}
    pages, is_whole = set[Path](), False
    with suppress(KeyboardInterrupt), _tournament(project) as tournament:
        progress = {"console": Console(stderr=True), "transient": True}
        scores = tournament.play(range(seed, seed + count), scope)
        for score in track(scores, "Playing", count, **progress):  # type: ignore[arg-type]
            standings.scores.append(score)

        def finish(found: Found) -> None:
            shrunk[found[1].kind] = score, finding = tournament.shrink(found)
            pages.update(_write_page(tournament, score.match, [finding], _file_for(finding)))

        firsts = [some[0] for some in standings.by_kind()]
        list(track(tournament.each(finish, firsts), "Shrinking", len(firsts), **progress))  # type: ignore[arg-type]
        is_whole = True
    for some in standings.by_kind():
        score, finding = shrunk.get(some[0][1].kind, some[0])
        save_match(
            file := _file_for(finding), score.match, project_name(project.root), str(finding)
        )
        matches = len({found[0].match.seed for found in some})
        _tell(score.match, [finding], f" Matches with this fault: {matches}.")
        print(printable(f"  To replay it: treadline scrimmage {_shown(file)}"))
        print(f"  Page: {file.with_suffix('.html')}\n" * (file.with_suffix(".html") in pages))
    _print_table(standings, seed, has_mujoco)
    if not is_whole:
        raise Refusal(f"Stopped after {len(standings.scores)} of {count} matches.")
    if broken := standings.broken:
        raise Refusal(f"Rules broken: {', '.join(rule for rule in Rule if broken[rule])}.")


def replay_match(project: Project, file: Path) -> None:
    match = load_match(file, project_name(project.root))
    if match.find("mujoco") and importlib.util.find_spec("mujoco") is None:
        raise InputError(f"{file}: this match needs MuJoCo. Run `pip install mujoco`.")
    with _tournament(project) as tournament, Console(stderr=True).status("Replaying"):
        findings = tournament.judge(match).findings
        pages = _write_page(tournament, match, findings, output_folder() / "scrimmage" / file.name)
    _tell(match, findings)
    print("".join(f"Page: {page}\n" for page in pages), end="")
    if findings:
        raise Refusal(f"Rules broken: {', '.join(dict.fromkeys(one.rule for one in findings))}.")


def _tournament(project: Project) -> Tournament:
    settings = project.settings()
    load_field(settings, project.root)  # a broken one is refused before anything is played
    if errors := bring_up_to_date(project.root, settings, on_every_core).errors:
        raise InputError(" ".join(errors.values()))
    return Tournament(project, output_folder() / "scrimmage")


def _write_page(
    tournament: Tournament, match: Match, findings: list[Finding], file: Path
) -> list[Path]:
    """None for a match that hangs."""
    if any(finding.symptom.startswith("hangs") for finding in findings):
        return []
    with suppress(Hang):
        tournament.call("page", match, findings, page := file.with_suffix(".html"))
        return [page]
    return []


def _file_for(finding: Finding) -> Path:
    name = re.sub(r"[^a-z0-9]+", "-", f"{finding.rule} {finding.symptom}".lower()).strip("-")
    return output_folder() / "scrimmage" / f"{name[:100]}.json"


def _shown(file: Path) -> str:
    text = str(file.relative_to(Path.cwd()) if file.is_relative_to(Path.cwd()) else file)
    return f'"{text}"' if " " in text else text


def _tell(match: Match, findings: list[Finding], more: str = "") -> None:
    for finding in findings:
        print(printable(f"{finding}{more}"))
    print("It broke no rule.\n" * (not findings), end="")
    lines = list(story(match))
    for line in lines[:MAX_STORY]:
        print(printable(f"    {line}"))
    print(f"    And {len(lines) - MAX_STORY} more events.\n" * (len(lines) > MAX_STORY), end="")


def _print_table(standings: Standings, seed: int, has_mujoco: bool) -> None:
    scores, tried, broken = standings.scores, standings.tried, standings.broken
    in_mujoco = sum(bool(score.match.find("mujoco")) for score in scores)
    print(
        f"Matches: {len(scores)} from seed {seed}, of which {in_mujoco} in MuJoCo. "
        f"Simulated: {standings.hours:.2f} hours."
    )
    table = Table("Rule", "Put to the test", "Broken")
    for rule in Rule:
        table.add_row(rule, str(tried[rule]), str(broken[rule]))
    Console().print(table)
    print(f"{NO_MUJOCO}\n" * (not has_mujoco), end="")
    for rule in Rule:
        if not tried[rule] and (has_mujoco or rule is not Rule.UPRIGHT):
            print(f"{rule} was not tried: {NOT_TRIED.get(rule, 'no match called for it')}.")
