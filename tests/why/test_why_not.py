import pytest

import agentlang
from agentlang.analysis.why.asking import rules_of, why_not
from agentlang.prolog import engine
from tests.support import goal_system


def verdict(program, rounds=1):
    with agentlang.load_text(program) as system, engine.locked():
        system.run(rounds)
        agent = system._run.agents["main"]
        return why_not(agent, rules_of(agent)[0]).text


@pytest.mark.parametrize(
    ("program", "reason"),
    [
        ("goals: other. pgrules: g(X) <- true | skip;", "No such goal: no goal matches g(X)."),
        ("beliefs: g(1). goals: g(1). pgrules: g(X) <- true | skip;", "For g(1): it is already believed."),
        ("pgrules: <- true | B(never);", "A plan from this rule is already running."),
        (
            "beliefs: p(1, a). goals: g(1). pgrules: g(X) <- p(X, Y) and q(Y) and r | skip;",
            "For g(1): its guard does not hold: q(a) fails, with Y = a.",
        ),
        (
            "plans: go(2); pcrules: go(N) <- N > 5 | skip;",
            "For go(2): its guard does not hold: 2 > 5 fails, with N = 2.",
        ),
    ],
)
def test_2apl(program, reason):
    assert verdict(program) == reason


@pytest.mark.parametrize(
    ("condition", "reason"),
    [
        ("goal(h(X))", "No such goal"),
        ("goal-a(g(X))", "not yet believed"),
        ("goal(g(X)), bel(p(X), q(X))", "q(1) fails, with X = 1"),
        ("goal(g(X)), not(bel(p(X)))", "not(bel(p(1))) fails"),
        ("percept(x(X))", "nothing in this cycle matches percept(x(X))"),
        ("bel(p(X))", "the precondition of act(1) does not: q(1) fails"),
    ],
)
def test_goal(condition, reason):
    main = f"use g as goals. use a. module main {{ if {condition} then act(X). }}"
    assert reason in verdict(
        goal_system(main, "p(1).", g_pl="g(1).", a_act2g="define act(Y) as internal with pre { q(Y) } post {}")
    )


@pytest.mark.parametrize(
    ("rule", "reason"),
    [
        (
            "if bel(p(X)) then { if bel(q(X)) then print(X). }",
            "no rule of its block applies. Line 1: Its condition does not hold: q(1) fails",
        ),
        ("if bel(p(X)) then { if true then { if bel(q(X)) then print(X). } }", "q(1) fails"),
        ("if bel(p(X)) then adopt(p(X)).", "adopt(p(1)) has its goal already, or believes it"),
        ("if bel(p(X), Y is X + a) then print(Y).", "raises an error: Prolog error: a is not a number"),
    ],
)
def test_a_rule_whose_condition_holds_is_not_said_to_act_if_it_cannot(rule, reason):
    assert reason in verdict(goal_system(f"module main {{ {rule} }}", "p(1)."), rounds=0)
