"""Settings of the memo that make small programs reach all of it, and a measure of its size."""

from agentlang.prolog import engine
from agentlang.prolog.program import Tuning

PLENTY = 10**15
TUNINGS = {
    "itself": Tuning(),
    "by predicate": Tuning(allowance=PLENTY, hurdle=PLENTY, expensive=0),
    "by fact": Tuning(allowance=PLENTY, hurdle=0, expensive=0),
    "restless": Tuning(allowance=400, hurdle=1, expensive=0, share=10_000),  # it keeps changing levels, within queries
}


def nodes_in_tries():
    """Measures what the memo and the readers hold, after those of closed systems have been collected."""
    with engine.locked():
        engine.janus.query_once("garbage_collect_clauses, garbage_collect_atoms")
        goal = "aggregate_all(sum(_N), (current_trie(_T), trie_property(_T, node_count(_N))), Nodes)"
        return engine.janus.query_once(goal)["Nodes"]
