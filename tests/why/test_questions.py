"""A query that a person types means what it means in a rule."""

import pytest

import agentlang

FILES = {
    "main.mas2g": "define a as agent { use talk as main. } define b as agent { use listen as main. }"
    "launchpolicy { launch a. launch b. }",
    "talk.mod2g": "exit = always. module talk { if true then (b).send(hello(1)) + (b).send?(ask(2)). }",
    "listen.mod2g": "use k as knowledge. use g as goals. define wish(X) as a-goal(n(X)). module listen { CONDITION }",
    "k.pl": ":- dynamic n/1. m(3).",
    "g.pl": "n(3).",
}


@pytest.mark.parametrize(
    ("condition", "answers"),
    [
        ("sent(hello(N))", []),
        ("(S).sent(hello(N))", [{"S": "a", "N": 1}]),
        ("all.sent(hello(N))", [{"N": 1}]),
        ("(b, c).sent(hello(N))", []),
        ("(a).sent?(ask(N))", [{"N": 2}]),
        ("(a).sent:(ask(N))", []),
        ("self.goal(n(N)), bel(m(N))", [{"N": 3}]),
        ("wish(N), not((a).sent(hello(N)))", [{"N": 3}]),
    ],
)
def test_a_condition_has_the_answers_that_its_rule_has(condition, answers):
    listen = FILES["listen.mod2g"].replace("CONDITION", f"if (_).sent(hello(_)), {condition} then print(N).")
    with agentlang.load_text(FILES | {"listen.mod2g": listen}) as system:
        system.run(2)
        agent = system.agents["b"]
        assert agent.query(condition) == answers
        assert agent.prints == [str(answer["N"]) for answer in answers]
        assert agent.explain(condition).holds == bool(answers)


def test_literals_mix_with_prolog_and_slips_are_named():
    with agentlang.load_text(FILES | {"listen.mod2g": FILES["listen.mod2g"].replace("CONDITION", "")}) as system:
        system.run(1)
        agent = system.agents["a"]
        agent.adopt_goal("n(3)")
        assert agent.query("goal(n(X)), X > 2, \\+ (goal(n(X)), X > 5)") == [{"X": 3}]
        with pytest.raises(agentlang.LoadError, match=r"goal\(...\) needs a predicate"):
            agent.query("goal(X)")
        with pytest.warns(UserWarning, match="did you mean member/2"):
            assert agent.query("membre(X, [a])") == []
