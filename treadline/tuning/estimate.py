"""A fitted value, and how sure it is."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from treadline.sim.run import Array

MAX_LEFT_OUT = 0.8  # of a part, or a value that only one step shows would have no bound at all


class Estimate(NamedTuple):
    value: float
    margin: float  # the truth is within this of the value 19 times in 20, if the model holds


def margins(information: Array, scores: Array, prior: Array) -> Array:
    """95% margins by the jackknife: how far the answer moves as each part of the log is left out.

    Neighbouring rows share their errors, so the textbook formula would claim far too much.
    `information` is each part's JᵀJ, and `scores` its Jᵀr.
    """
    count = len(scores)
    without = information.sum(axis=0) + prior - MAX_LEFT_OUT * information
    shifts = np.linalg.solve(without, scores[:, :, None])[:, :, 0]
    margin: Array = stdtrit(max(count - len(prior), 1), 0.975) * np.sqrt((shifts**2).sum(axis=0))
    return margin
