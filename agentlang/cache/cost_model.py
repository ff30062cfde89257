"""The statistics manager: whether caching something is worth it, and when to ask that again.

The model is that of Alechina, Behrens, Dastani, Hindriks, Hübner, Logan, Nguyen and van Zee, "Multi-Cycle Query
Caching in Agent Programming". A cycle here is the time between two updates that could concern the thing cached.
"""

from __future__ import annotations

from typing import NamedTuple

_FIRST_REVIEW = 64
_SPACING = 4


class Usage(NamedTuple):
    """How often something was asked, in all and without repeats, over one stretch of a run."""

    asked: float
    """The paper's N: all askings."""
    distinct: float
    """The paper's K: the first askings in their cycle."""


class Costs(NamedTuple):
    """The costs of computing an answer and of a cache hit, both in the same unit."""

    query: float
    hit: float


def single_cycle_pays(usage: Usage, costs: Costs) -> bool:
    """Whether caching within one cycle saves more than it costs, by the paper's inequality 4."""
    return costs.query * (usage.asked - usage.distinct) > (usage.asked + usage.distinct) * costs.hit


class Reviews:
    """Says when to ask again whether caching pays. Measuring costs time, so the reviews grow further apart."""

    def __init__(self) -> None:
        self.due_at = _FIRST_REVIEW

    def done(self, count: int) -> None:
        self.due_at = count * _SPACING
