"""Means and shares, with their 95% confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import NormalDist, fmean, stdev
from typing import NamedTuple, TypeGuard

from agentlang.experiments.cells import Plain

_LARGEST = 1e150
"""Its square still fits a float."""
_Z = NormalDist().inv_cdf(0.975)
_T_FOR_FEW = (12.706, 4.303, 3.182, 2.776)


class Estimate(NamedTuple):
    value: float
    low: float
    high: float


def student_t(freedom: int) -> float:
    """The quantile for 95%, to three decimals, by the Cornish-Fisher expansion (Abramowitz and Stegun, 26.7.5)."""
    if freedom <= len(_T_FOR_FEW):
        return _T_FOR_FEW[freedom - 1]
    terms = (
        _Z,
        (_Z**3 + _Z) / 4,
        (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / 96,
        (3 * _Z**7 + 19 * _Z**5 + 17 * _Z**3 - 15 * _Z) / 384,
        (79 * _Z**9 + 776 * _Z**7 + 1482 * _Z**5 - 1920 * _Z**3 - 945 * _Z) / 92160,
    )
    return sum(term / freedom**power for power, term in enumerate(terms))


def is_number(value: Plain) -> TypeGuard[float]:
    return isinstance(value, int | float) and not isinstance(value, bool)


def mean(numbers: Sequence[float]) -> Estimate | None:
    """With Student's interval."""
    if not numbers or not all(abs(number) < _LARGEST for number in numbers):
        return None
    count, value = len(numbers), fmean(numbers)
    margin = student_t(count - 1) * stdev(numbers) / math.sqrt(count) if count > 1 else 0
    return Estimate(value, value - margin, value + margin)


def share(category: Plain, values: Sequence[Plain]) -> Estimate | None:
    """With Wilson's interval, which also holds near 0% and 100%."""
    if not (count := len(values)):
        return None
    value, weight = values.count(category) / count, _Z**2 / count
    margin = math.sqrt(weight * value * (1 - value) + weight**2 / 4)
    return Estimate(value, *(abs(value + weight / 2 + side * margin) / (1 + weight) for side in (-1, 1)))
