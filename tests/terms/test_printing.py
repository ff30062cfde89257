from hypothesis import given, seed, settings
from hypothesis import strategies as st

import agentlang
from agentlang.terms.model import two_number_types
from agentlang.terms.printing import writeq
from agentlang.terms.values import to_term, to_value
from tests.support import goal_system

ATOMS = st.sampled_from(["a", "b c", "Abc", "it's", "x\ny", "\\", "é", "", "=..", "[bold]", "{}", "a1_B"])
LEAVES = ATOMS | st.integers(-9, 10**25) | st.sampled_from([1.5, 2.0, -0.25, 1e22])
TERMS = st.recursive(
    LEAVES,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.tuples(st.sampled_from(["f", "G h"]), inner, inner)
        | st.tuples(st.sampled_from(["+", "-", "*", "=", ",", ";", "^"]), inner, inner)
    ),
    max_leaves=8,
)


def test_terms_cross_to_prolog_and_print_as_its_writeq_does():
    with agentlang.load_text(goal_system("module main {}")) as system:

        @seed(1)
        @settings(max_examples=400, deadline=None, database=None)
        @given(TERMS)
        def check(value):
            [answer] = system.agents["main"].query("Back = Term, term_to_atom(Term, Text)", Term=value)
            assert repr(answer["Back"]) == repr(value)
            assert writeq(to_term(value, two_number_types)) == answer["Text"]

        check()


def test_a_long_list_needs_no_stack():
    items = list(range(100_000))
    one, other = to_term(items, float), to_term(items, float)
    assert hash(one) == hash(other)
    assert one == other
    assert one != to_term([*items[:-1], 0], float)
    assert to_value(one) == items
    assert writeq(one).endswith(",99999]")
