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


def nodes_in_tries(system):
    """Measures what the memo and the readers hold for the agent `main`."""
    tries = "(M:'$kept'(_, _Tables) ; M:'$index'(_Tables)), arg(_, _Tables, _Trie), is_trie(_Trie)"
    goal = f"aggregate_all(sum(_Count), ({tries}, trie_property(_Trie, node_count(_Count))), Nodes)"
    with engine.locked():
        return engine.janus.query_once(goal, {"M": system._run.agents["main"].state.database.module})["Nodes"]
