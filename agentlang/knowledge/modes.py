"""Gives each query the cache that the mode asks for. The runtime calls `query.ask` and knows no more."""

from __future__ import annotations

from agentlang.compiler.sites import GOAL_STORES, Store
from agentlang.knowledge.auto import Manager
from agentlang.knowledge.fact_cache import FactCache
from agentlang.knowledge.flag_cache import flag_cache
from agentlang.knowledge.flags import EVERYTHING
from agentlang.knowledge.observing import reporting, verifying
from agentlang.knowledge.queries import Cache, Query
from agentlang.knowledge.resting import Rester


def equip(query: Query) -> None:
    """Called when a query is first asked, and again if the dependency graph grows or tracing starts."""
    mind = query.mind
    mode = mind.settings.mode
    dependencies = mind.graph.of_site(query.site)
    query.volatile = bool(dependencies.impure)
    query.reads = frozenset([EVERYTHING]) if mode == "single" else dependencies.reads
    query.review = None
    if mode != "off":
        mind.flags.register(query)
    can_trace = query.site.store not in GOAL_STORES  # a goal comes and goes whole, so there is nothing finer to record
    if mode == "off" or query.volatile or query.site.store is Store.PLANS:
        install(query, None)
    elif mode == "auto":
        Manager(query, install, can_trace=can_trace)
    elif mode == "facts" and can_trace:
        install(query, FactCache(query))
    else:
        install(query, cache := flag_cache(query))
        if not query.is_keyless:
            Rester(query, cache, install)


def install(query: Query, cache: Cache | None) -> None:
    mind, earlier = query.mind, query.cache
    mind.door.follow(query, cache)
    query.cache = cache
    query.ask = cache.ask if cache else query.evaluate_volatile if query.volatile else query.evaluate
    if cache and mind.settings.verify:
        query.ask = verifying(query, query.ask)
    if mind.observer:
        query.ask = reporting(query, query.ask, mind.observer)
    if cache and not (earlier and earlier.clear == cache.clear):
        mind.writers.clear()  # they would not clear it
