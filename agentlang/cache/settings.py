"""The options that all caches obey."""

from __future__ import annotations

from typing import Any, NamedTuple

from agentlang.cache.tables import POLICIES, Table


class CacheSettings(NamedTuple):
    """The values of --cache, --cache-size, --eviction and --verify-cache."""

    mode: str = "auto"
    size: int = 256
    eviction: str = "fifo"
    verify: bool = False

    def new_table(self) -> Table[Any, Any]:
        return POLICIES[self.eviction](self.size)
