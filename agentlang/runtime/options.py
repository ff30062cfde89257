"""The options of a run."""

from __future__ import annotations

from typing import NamedTuple

from agentlang.cache.settings import CacheSettings

LARGEST_COUNT = 2**62
"""Of any option that is a count. Prolog keeps its limit on inferences in 64 bits."""


class Options(NamedTuple):
    cache: CacheSettings = CacheSettings()
    seed: int = 0
    max_inferences: int = 100_000_000
    realtime: bool = False
    keep_prints: bool = True
    java: bool = False
    max_rounds: int | None = None
    """Where its driver will stop it. The run itself takes only its limit on the steps of one round from this."""
