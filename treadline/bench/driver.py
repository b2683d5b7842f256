"""The limiter's promise, at the wheels and on the plant, in every mixer."""

from control.configuration.schema import Rate
from control.driver.mixers import mixers_by_name
from control.settings import Settings
from treadline.bench.table import Table
from treadline.scenarios.sticks import slam_sticks


def run(settings: Settings, quick: bool) -> list[Table]:
    seconds = 20 if quick else 300
    up, down = _highest(settings.speed_up_rate), _highest(settings.slow_down_rate)
    table = Table(
        "The limiter at the wheels",
        ["Mixer", "Speeding up (/s)", "Slowing (/s)", "True acceleration (m/s²)"],
        method=f"The fastest change of either wheel's output in {seconds} s of slammed sticks, in "
        f"the fast simulator. The limits are {up:g}/s and {down:g}/s.",
    )
    for mixer in mixers_by_name(settings.curvatherp_start, settings.curvatherp_end):
        worst = slam_sticks(settings, mixer, seconds)
        table.rows.append([mixer, *(f"{value:.2f}" for value in vars(worst).values())])
        if worst.speeding_up > up * 1.001 or worst.slowing > max(up, down) * 1.001:
            table.misses.append(f"{mixer} passes the limit at a wheel")
    return [table]


def _highest(rate: Rate) -> float:
    return max(limit for _, limit in rate) if isinstance(rate, tuple) else rate
