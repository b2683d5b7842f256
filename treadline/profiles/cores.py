"""Finishes the plans that take seconds: one by one, or on every core with a progress bar."""

import multiprocessing
import os
import pickle
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed

from treadline.profiles.planning import Plan, Planned

Finish = Callable[[Sequence[Plan]], list[Planned]]


def one_by_one(plans: Sequence[Plan]) -> list[Planned]:
    return [plan.quickest() for plan in plans]


def on_every_core(plans: Sequence[Plan]) -> list[Planned]:
    if not (slow := [plan for plan in plans if plan.can_be_quicker]):
        return one_by_one(plans)
    from rich.console import Console
    from rich.progress import Progress

    done = {plan: plan.drawn for plan in plans}
    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Finding the quickest plans", total=len(slow))
        if (cores := min(os.cpu_count() or 1, len(slow))) == 1 or not _can_be_sent(slow[0]):
            for plan in bar.track(slow, task_id=task):
                done[plan] = plan.quickest()
            return list(done.values())
        pool = ProcessPoolExecutor(cores, multiprocessing.get_context("spawn"))
        try:
            longest_first = sorted(slow, key=lambda plan: -plan.drawn.profile.duration)
            futures = {pool.submit(plan.quickest): plan for plan in longest_first}
            for future in bar.track(as_completed(futures), len(slow), task_id=task):
                done[futures[future]] = future.result()
        finally:
            pool.shutdown(cancel_futures=True)
    return list(done.values())


def _can_be_sent(plan: Plan) -> bool:
    """A team's own limit may be an object that cannot."""
    try:
        pickle.dumps(plan)
    except (pickle.PicklingError, AttributeError, TypeError):
        return False
    return True
