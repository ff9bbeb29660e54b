"""What the interval says: how far watching one run raises the vulnerability."""

from typing import NamedTuple

import numpy as np

from ..._foundations.numbers import Array
from ..._games.oracle import Oracle
from ..._games.solution import Solution
from .counting import counted_oracle
from .interval import Challenger, judge
from .splitting import Part

_TOO_WIDE = 0.1  # of the range of the gains
_AIM = 0.05


class Rise(NamedTuple):
    before: float  # the vulnerability without watching
    lower: float
    upper: float
    shown: bool  # `lower` is above `before`
    narrow: bool
    bins_beaten: bool  # so that `upper` is all that the measure allows
    attacker: str | None  # who gave the lower end, if not the one who sees the bins
    chance: float  # at most, that our attackers would do so well without a leak
    rows_needed: int | None
    aim: float  # the width that those rows would give


def rise_of(
    solution: Solution, training: Oracle, held_out: Part, sizes: Array, risk: float, rival: Challenger | None
) -> Rise:
    """`sizes` counts each cell's runs in both halves. The two ends share the risk."""
    measure, before = training.measure, training.prior_vulnerability
    judgement = judge(solution, training, counted_oracle(training, held_out), sizes // 2, risk / 2, rival)
    lower = judgement.lower
    upper = measure.ceiling if judgement.bins_beaten else min(max(judgement.upper, lower), measure.ceiling)
    narrow = upper - lower <= _TOO_WIDE * measure.span + 1e-12 * measure.scale
    needed = None
    if not narrow and not judgement.bins_beaten:
        # Both the bias and the margins shrink with the square root of the rows.
        typical = 1 / np.average(1 / sizes, axis=2, weights=training.prior).mean()
        needed = int(float(f"{max(typical, 2) * ((judgement.upper - lower) / (_AIM * measure.span)) ** 2:.2g}"))
    return Rise(
        before=before,
        lower=lower,
        upper=upper,
        shown=lower > before + 1e-12 * measure.scale,
        narrow=narrow,
        bins_beaten=judgement.bins_beaten,
        attacker=rival.words if rival and judgement.challenger_won else None,
        chance=judgement.chance,
        rows_needed=needed,
        aim=_AIM * measure.span,
    )
