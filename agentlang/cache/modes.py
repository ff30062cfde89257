"""The cache modes. A new one is a subclass of AnswerCache, and a row of MODES."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from agentlang.cache.answers import AnswerCache
from agentlang.cache.fact_cache import FactCache, FactReaders
from agentlang.cache.flag_cache import FlagCache, OneAnswerCache, RestingCache
from agentlang.cache.settings import CacheSettings


class CacheNeeds(NamedTuple):
    """What a mode is told when it makes the cache of one query."""

    settings: CacheSettings
    has_inputs: bool
    is_cheap: bool
    """Whether the query only looks up facts and compares them."""
    readers: FactReaders


class Mode(NamedTuple):
    """One value of --cache."""

    new_cache: Callable[[CacheNeeds], AnswerCache]
    remembers: bool = True
    """Whether anything is kept, and rules that are not due are skipped."""
    uses_dependencies: bool = True
    """Whether a query depends only on its dependency set. If not, every query depends on everything."""
    has_memo: bool = False
    """Whether Prolog also keeps the answers of derived predicates."""


def flag_cache(needs: CacheNeeds) -> AnswerCache:
    return FlagCache(needs.settings.new_table()) if needs.has_inputs else OneAnswerCache()


def _fact_cache(needs: CacheNeeds) -> AnswerCache:
    return FactCache(needs.settings.new_table(), needs.readers)


def _auto_cache(needs: CacheNeeds) -> AnswerCache:
    return RestingCache(needs.settings.new_table()) if needs.has_inputs and needs.is_cheap else flag_cache(needs)


MODES = {
    "off": Mode(lambda needs: AnswerCache(), remembers=False),
    "single": Mode(flag_cache, uses_dependencies=False),
    "flags": Mode(flag_cache),
    "facts": Mode(_fact_cache),
    "auto": Mode(_auto_cache, has_memo=True),
}
