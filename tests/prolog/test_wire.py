"""A term that goes to Prolog and back is the same term."""

from hypothesis import given, seed, settings
from hypothesis import strategies as st

from agentlang.prolog import engine
from agentlang.prolog.wire import decode, encode
from agentlang.terms.model import CONS, NIL, Float, Struct, Var, chain
from agentlang.terms.unify import numbered

VARIABLES = [Var(name) for name in "XYZ"]
NAMES = st.sampled_from(["f", ",", "-", "[]", "", "true", "none", "@", "é", "{}"]) | st.text("a'\\ \n\0😀", max_size=3)
LEAVES = st.one_of(
    NAMES,
    st.integers(),
    st.integers(0, 3),  # these are the tags too
    st.floats(allow_nan=False, allow_infinity=False).map(Float),
    st.sampled_from([NIL, *VARIABLES]),
)


def larger(terms):
    items = st.lists(terms, min_size=1, max_size=4)
    return st.one_of(
        st.builds(Struct, NAMES, items.map(tuple)),
        st.builds(chain, st.sampled_from([CONS, ","]), items, terms | st.just(NIL)),
    )


@seed(1)
@settings(max_examples=400, deadline=None, database=None)
@given(st.recursive(LEAVES, larger, max_leaves=12))
def test_a_round_trip_changes_nothing(term):
    with engine.locked():
        goal = "agentlang:decode(Sent, _Term), agentlang:encode(_Term, Received)"
        wire = engine.janus.query_once(goal, {"Sent": encode(term)})["Received"]
    assert decode(wire, Float) == numbered(term, {})
