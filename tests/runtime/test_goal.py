"""GOAL beyond the conformance cases."""

import pytest

from tests.support import goal_system, prints_of, report_of

ONCE = "order = linearall. exit = always. module main"


def launched(policy, environment=""):
    files = goal_system(ONCE + " {}")
    files["main.mas2g"] = f"{environment} define w as agent {{ use main as main. }} launchpolicy {{ {policy} }}"
    return list(report_of(files, max_rounds=3)["agents"])


def test_launch_names():
    assert launched("launch w with number = 3. launch w with name = boss, number = 5, max = 1.") == [
        "w",
        "w_0",
        "w_1",
        "boss",
    ]
    cars = 'use "ElevatorSim.jar" as environment with Cars = 3.'
    assert launched("when type = car launch w with name = *, max = 2. when * launch w.", cars) == ["car0", "car1", "w"]


@pytest.mark.parametrize(
    ("rules", "prints"),
    [
        ("if true then print(a - b, 'x y', \"'quoted'\").", ["a - b", "x y", "quoted"]),
        ("if bel(X = p(1)) then insert(X). if bel(p(N)) then print(N).", ["1"]),
        ("if true then insert(a, b) + delete(a, not(c)). forall bel(member(X, [a, b, c]), X) do print(X).", ["b", "c"]),
        ("if true then adopt(g(1)) + adopt(g(2)) + drop(g(_)). if not(goal(true)) then print(none).", ["none"]),
        ("forall bel(member(X, [1, 2])) do print(X) + exit-module. if true then print(never).", ["1", "2"]),
        ("listall L <- bel(true) do print(L).", ["[]"]),
    ],
)
def test_rules(rules, prints):
    assert prints_of(goal_system(f"{ONCE} {{ {rules} }}")) == prints


def test_random_orders_follow_the_seed():
    files = goal_system("order = randomall. exit = always. module main { forall bel(between(1, 9, X)) do print(X). }")
    assert prints_of(files, seed=1) == prints_of(files, seed=1) != prints_of(files, seed=2)
    assert sorted(prints_of(files)) == list("123456789")


def test_selectors():
    files = goal_system(
        "use start. order = linearall. "
        "module main { if not(bel(sent)) then start. forall (S).sent(M) do print(S - M). }",
        start_mod2g="module start { if true then allother.send(x) + ([w, w_1]).send(y) + insert(sent). }",
    )
    files["main.mas2g"] = "define w as agent { use main as main. } launchpolicy { launch w with number = 3. }"
    assert report_of(files)["agents"]["w_0"]["prints"] == ["w - x", "w_1 - x"]


def test_time_is_simulated_and_jumps_while_all_wait():
    rule = "if true then sleep(3600000). if bel(get_time(T), S is truncate(T)) then print(S)."
    report = report_of(goal_system(f"{ONCE} {{ {rule} }}"))
    assert (report["agents"]["main"]["prints"], report["rounds"]) == (["3600"], 2)


def test_a_timer_ticks_until_its_span_and_can_be_cancelled():
    files = goal_system(
        "module main { if percept(timer(N, T)) then print(N - T). }",
        init_mod2g="module init { if true then starttimer(a, 100, 250) + starttimer(b, 30, 90) + canceltimer(b). }",
    )
    assert prints_of(files) == ["a - 100", "a - 200", "a - 300"]


@pytest.mark.parametrize(
    ("rule", "sentence"),
    [
        ("if bel(X = _) then print(X).", "has a variable without a value"),
        ("if bel(X > 1) then print(X).", "Prolog error"),
        ("if true then jump.", "controls no entity"),
        ("if true then main.", "deep"),
    ],
)
def test_an_error_ends_the_agent_after_its_shutdown_module(rule, sentence):
    files = goal_system(
        f"use a. module main {{ {rule} }}",
        a_act2g="define jump with pre {} post {}",
        shutdown_mod2g="module bye { if true then print(bye). }",
    )
    agent = report_of(files)["agents"]["main"]
    assert agent["error"].startswith("main.mod2g:1:")
    assert sentence in agent["error"]
    assert agent["prints"] == ["bye"]


def test_an_agent_that_waits_on_chance_stays_awake():
    assert prints_of(goal_system("module main { if bel(random(50) =:= 0) then print(lucky) + exit-module. }")) == [
        "lucky"
    ]


def test_a_belief_file_may_hold_rules():
    files = goal_system(f"use b as beliefs. {ONCE} {{ if bel(q(X)) then print(X). }}", b_pl="p(1). q(X) :- p(X).")
    assert prints_of(files, cache="facts") == ["1"]
