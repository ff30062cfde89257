"""The options that all caches obey."""

from __future__ import annotations

from typing import NamedTuple

from agentlang.caching.eviction import Table, new_table

MODES = ("off", "single", "flags", "facts", "auto")


class CacheSettings(NamedTuple):
    mode: str = "flags"
    size: int = 256
    eviction: str = "fifo"
    verify: bool = False

    def new_table(self) -> Table:
        return new_table(self.eviction, self.size)
