"""The statistics manager: whether caching something is worth it, and when to ask that again.

The model is that of Alechina, Behrens, Dastani, Hindriks, Hübner, Logan, Nguyen and van Zee, "Multi-Cycle Query
Caching in Agent Programming". A cycle here is the time between two updates that could concern the thing cached.
"""

from __future__ import annotations

from typing import NamedTuple

_FIRST_REVIEW = 64
_SPACING = 4


class Usage(NamedTuple):
    """Counts over the same stretch of a run."""

    asked: float
    """N"""
    distinct: float
    """K: the first askings in their cycle."""


class Costs(NamedTuple):
    """In any one unit."""

    query: float
    hit: float


def single_cycle_pays(usage: Usage, costs: Costs) -> bool:
    """Inequality 4."""
    return costs.query * (usage.asked - usage.distinct) > (usage.asked + usage.distinct) * costs.hit


class Reviews:
    """Measuring costs time, so it happens in windows that grow further apart and take a fixed share of a run."""

    def __init__(self) -> None:
        self.due_at = _FIRST_REVIEW

    def done(self, count: int) -> None:
        self.due_at = count * _SPACING
