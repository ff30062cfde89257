"""The options of a run."""

from __future__ import annotations

from typing import NamedTuple

from agentlang.cache.settings import CacheSettings
from agentlang.errors import LoadError

LARGEST_COUNT = 2**62
"""The largest value of any option that is a count. Prolog keeps its limit on inferences in 64 bits."""
MOST_RUNS = 1_000_000


def check_run_count(runs: int) -> None:
    if runs > MOST_RUNS:
        raise LoadError(f"this makes more runs than the limit of {MOST_RUNS:,}")


class Options(NamedTuple):
    """The settings of one run, such as its cache, seed, limits and kind of time."""

    cache: CacheSettings = CacheSettings()
    seed: int = 0
    max_inferences: int = 100_000_000
    realtime: bool = False
    keep_prints: bool = True
    java: bool = False
    max_rounds: int | None = None
    """The round at which the driver will stop the run. The run itself only derives its limit on steps from this."""
