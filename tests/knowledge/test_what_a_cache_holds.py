"""What a cache keeps is bounded, and shares nothing that a plan could notice."""

import pickle
import tracemalloc

import pytest

import agentlang
from agentlang.terms.flat import flattened, rebuilt
from agentlang.terms.model import Struct, Var
from agentlang.terms.unify import numbered
from tests.knowledge.tunings import nodes_in_tries
from tests.support import MODES, prints_of


@pytest.mark.parametrize("calls", ["show(R); show([3-1]);", "show([3-1]); show(R);"])
def test_a_look_up_does_not_change_whether_a_list_holds_arithmetic(calls):
    program = f"""beliefs: route([3-1]). plans: B(route(R)); {calls}
        pcrules: show(L) <- is_list(L) | first(L);  first([Cell|_]) <- true | print(cell(Cell));"""
    assert all(sorted(prints_of(program, cache=mode)) == ["cell(2)", "cell(3-1)"] for mode in MODES)


def test_a_question_that_went_to_another_rank_equals_its_repetition():
    question = numbered(Struct("where", (Var("X"), Var("Y"))), {})
    assert rebuilt(pickle.loads(pickle.dumps(flattened(question)))) == question


def memory_kept(program, **options):
    with agentlang.load_text(program, **options) as system:
        tracemalloc.start()
        try:
            system.run(50)
            return tracemalloc.get_traced_memory()[0]
        finally:
            tracemalloc.stop()


def test_many_goals_do_not_cost_goals_times_calls():
    def program(size):
        facts = " ".join(f"next({number}, {number + 1})." for number in range(size))
        goals = ", ".join(f"informed({number})" for number in range(size))
        rules = "informed(X) :- source(X). informed(X) :- next(X, Y), informed(Y)."
        return f"beliefs: {facts} {rules} goals: {goals}. plans: +started;"

    def records(size):
        with agentlang.load_text(program(size)) as system:
            system.run()
            return nodes_in_tries(system)

    assert 0 < records(600) < 2.2 * records(300)


def test_an_answer_with_compound_terms_leaves_nothing_behind():
    program = "beliefs: big(L) :- findall(f(X), between(1, 300, X), L). "
    assert memory_kept(program + "plans: f(); pcrules: f() <- big(L) | f();", cache="off") < 200_000
