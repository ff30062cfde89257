from agentlang.cache.cost_model import Costs, Usage, single_cycle_pays


def test_the_inequality_turns_at_the_papers_query_cost():
    usage, threshold = Usage(asked=10, distinct=6), (10 + 6) / (10 - 6)
    assert single_cycle_pays(usage, Costs(threshold + 0.01, hit=1))
    assert not single_cycle_pays(usage, Costs(threshold - 0.01, hit=1))
