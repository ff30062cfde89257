"""Small forms that published programs rely on."""

import pytest

from agentlang import Environment, action
from tests.support import goal_system, prints_of, report_of, single_file_system


def test_one_file_may_be_both_knowledge_and_beliefs():
    files = goal_system(
        "exit = always. module main { forall bel(has(X)) do print(X). }",
        ":- dynamic stock/1. stock(tea). stock(jam). fixed(salt). has(X) :- stock(X) ; fixed(X).",
        init_mod2g="use kb as beliefs. module init { if true then delete(stock(jam)) + insert(stock(rye)). }",
    )
    agent = report_of(files)["agents"]["main"]
    assert (agent["prints"], agent["beliefs"]) == (["tea", "rye", "salt"], ["stock(tea)", "stock(rye)"])


@pytest.mark.parametrize(
    ("post", "beliefs"), [("not(near(Thing)), lifted", ["lifted", "near(crate)"]), ("near(Thing)", None)]
)
def test_an_unbound_variable_in_a_postcondition_is_an_error_only_if_it_is_added(post, beliefs):
    text = f"""init module {{ beliefs {{ near(crate). }}
        actionspec {{ lift@int {{ pre {{ not(carried(Thing)) }} post {{ {post} }} }} }} }}
        main module [exit = always] {{ program {{ if true then lift. }} }}"""
    agent = report_of(single_file_system(text))["agents"]["main"]
    assert (None if agent["error"] else sorted(agent["beliefs"])) == beliefs


@pytest.mark.parametrize("seed", range(4))
def test_a_single_file_agent_that_acts_at_random_keeps_trying(seed):
    class Doors(Environment):
        @action
        def go(self, agent, door):
            pass

    texts = {
        "main.mas2g": 'agentfiles { "a.goal". } launchpolicy { when entity@env do launch a. }',
        "a.goal": """init module { actionspec { go(X) { pre { X = 3 } post { arrived } } } }
            main module { program { if bel(random_between(1, 50, X)) then go(X) + print(arrived) + exit-module. } }""",
    }
    assert prints_of(texts, seed=seed, environments={"world": Doors()}) == ["arrived"]


@pytest.mark.parametrize("word", ["किताब", "น้ำ", "q\u0303a"])
def test_a_name_may_hold_combining_marks(word):
    goal = goal_system(
        f"exit = always. module main {{ if bel({word}(X{word})) then {word}(X{word}). }}".replace(
            "exit", "use acts. exit", 1
        ),
        f"{word}({word}).",
        acts_act2g=f"define {word}(X) as internal with pre {{ true }} post {{ seen(X) }}",
    )
    apl = f"beliefs: {word}({word}). plans: B({word}(X)); {word}(X); pcrules: {word}(X) <- true | +seen(X);"
    for program in (goal, apl):
        assert f"seen({word})" in report_of(program)["agents"]["main"]["beliefs"]
