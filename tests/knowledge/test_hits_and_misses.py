"""What is computed, and not only what is answered."""

import pytest

import agentlang
from agentlang.compiler.dependencies import Graph
from agentlang.terms.predicates import Predicate
from tests.support import MODES, goal_system, prints_of, report_of, trace_of


def outcomes(program, query, **options):
    events, _ = trace_of(program, **options)
    return " ".join(event.details["outcome"] for event in events if event.kind == "query" and event.text == query)


def asking(steps, beliefs="on(a, b). on(c, d). top(X) :- on(X, _), \\+ on(_, X)."):
    return f"beliefs: {beliefs} plans: {steps} pcrules: ask(X) <- top(X) | skip; ask(X) <- true | skip;"


@pytest.mark.parametrize(
    ("update", "expected"),
    [
        ("+other;", {"off": "miss", "single": "miss", "flags": "hit", "facts": "hit"}),
        ("+on(a, b); -on(x, y);", {"off": "miss", "single": "hit", "flags": "hit", "facts": "hit"}),
        ("+on(x, y);", {"off": "miss", "single": "miss", "flags": "miss", "facts": "hit"}),
        ("+on(x, c);", {"off": "miss", "single": "miss", "flags": "miss", "facts": "miss"}),
        ("-on(c, _);", {"off": "miss", "single": "miss", "flags": "miss", "facts": "miss"}),
        ("+top(z);", {"off": "miss", "single": "miss", "flags": "miss", "facts": "hit"}),
        ("+top(c);", {"off": "miss", "single": "miss", "flags": "miss", "facts": "miss"}),
    ],
)
def test_which_update_costs_a_recomputation(update, expected):
    program = asking(f"ask(c); {update} ask(c);")
    assert {mode: outcomes(program, "top(X)", cache=mode) for mode in expected} == {
        mode: f"miss {second}" for mode, second in expected.items()
    }


def test_facts_mode_rests_where_nothing_is_spared_and_then_records_again():
    losses, spared = "-on(c, _); +on(c, d); ask(c); ask(c); " * 10, "+on(x, y); -on(x, y); ask(c); " * 70
    found = outcomes(asking(losses + spared), "top(X)", cache="facts").split()
    assert (found[:20], found[20:30], found[-5:]) == (["miss", "hit"] * 10, ["miss"] * 10, ["hit"] * 5)


def test_several_keys_and_failures_are_kept_up_to_the_size():
    program = asking("ask(a); ask(b); ask(a); ask(b);")
    assert outcomes(program, "top(X)") == "miss miss hit hit"
    assert outcomes(program, "top(X)", cache_size=1) == "miss miss hit miss"


def test_a_miss_names_the_update_that_set_the_flag():
    events, _ = trace_of(asking("ask(a); +other; +on(x, y); ask(a);"))
    assert [event.details["cause"] for event in events if event.kind == "query"] == ["first asked", "+on(x,y)"]


def test_an_impure_expression_in_a_variable_is_found_and_a_pure_one_is_cached():
    program = asking("ask(f(1)); ask(f(1)); ask(f(rand)); ask(f(rand));", "top(f(E)) :- _ is E + 1.")
    assert outcomes(program, "top(X)") == "miss hit volatile volatile"


def test_a_rule_asserted_at_run_time_extends_the_graph():
    program = asking("ask(a); B(learn); ask(a); ask(a); +new(a); ask(a);", "learn :- assert((top(X) :- new(X))).")
    assert outcomes(program, "top(X)") == "miss miss hit miss"


def test_one_and_one_point_zero_are_different_keys_in_goal():
    main = "exit = always. module main { forall bel(n(X)), bel(integer(X)) do print(X). }"
    assert prints_of(goal_system(main, "n(1). n(1.0). n(2.0). n(2).")) == ["1", "2"]


@pytest.mark.parametrize("rules", [2, 50])
def test_a_rule_that_did_not_apply_is_not_visited_again(rules):
    idle_rules = "".join(f"<- p{number} | skip; wish <- q{number} | skip;" for number in range(rules))

    def work(updates, cache):
        plan = "".join(f"+n({number});" for number in range(updates))
        queries = report_of(f"goals: wish. plans: {plan} pgrules: {idle_rules}", cache=cache)["queries"]
        return queries["hits"] + queries["evaluated"]

    assert work(20, "flags") == work(10, "flags")
    assert work(20, "off") - work(10, "off") >= 10 * 2 * rules


def test_rules_with_one_head_sleep_while_it_stays_unbelieved():
    rules = "".join(f"done <- q{number} | skip;" for number in range(30))
    program = f"beliefs: done :- n(99). goals: done. plans: +n(1); +n(2); +n(3); +n(4); pgrules: {rules}"
    assert outcomes(program, "q29") == "miss"


def test_a_goal_percept_that_stays_sets_no_flag():
    files = goal_system("order = linearall. module main { if percept(on(X, table)) then print(X). }")
    files["main.mas2g"] = (
        'use "blocksworld.jar" as environment. '
        "define a as agent { use main as main. } launchpolicy { when * launch a. }"
    )
    assert outcomes(files, "percept(on(X, table))", max_rounds=4) == "miss hit hit hit"


@pytest.mark.parametrize("literal", ["bel(p(X))", "goal(g(X))", "a-goal(g(X))", "not(goal-a(g(X)))", "not(sent(m))"])
def test_each_goal_literal_is_cached_with_all_its_answers(literal):
    main = f"use g as goals. module main {{ forall {literal} do print(a). }}"
    files = goal_system(main, "p(1). p(2).", g_pl="g(1). g(2).")
    few, many = (report_of(files, max_rounds=rounds) for rounds in (1, 5))
    assert many["queries"]["evaluated"] == few["queries"]["evaluated"]
    assert len(many["agents"]["main"]["prints"]) == 5 * len(few["agents"]["main"]["prints"]) > 0


def test_a_waiting_update_is_not_recomputed():
    program = "beliefupdates: { open } Shut() { not open } plans: Shut(); plans: " + "skip;" * 30 + "+open;"
    assert report_of(program)["queries"]["evaluated"] <= 4


def test_keys_that_never_return_rest_their_cache_but_not_for_good():
    plan = "down(2000); " + "ask(0);" * 3000
    program = f"""plans: {plan} pcrules: down(0) <- true | skip; down(N) <- true | {{ ask(N); down(N - 1); }}
        ask(N) <- N >= 0 | skip;"""
    assert 2500 < report_of(program)["queries"]["hits"] < 2999


@pytest.fixture
def _broken_dependency(monkeypatch):
    of_site = Graph.of_site

    def forgetful(graph, site):
        found = of_site(graph, site)
        return found._replace(reads=found.reads - {Predicate("on", 2)})

    monkeypatch.setattr(Graph, "of_site", forgetful)


@pytest.mark.usefixtures("_broken_dependency")
@pytest.mark.parametrize(
    ("program", "sentence"),
    [
        (asking("ask(a); +on(x, a); ask(a);"), r"top\(X\), asked with \(a\): it has \(\), but Prolog gives no answer"),
        ("plans: +on(a, b); skip; pgrules: <- on(a, X) | print(X);", "skipped this rule"),
        ("goals: on(a, b). plans: +p; +on(a, b);", "skipped the check that the goal"),
        (
            goal_system("module main { if bel(on(a, b)) then exit-module. if true then insert(on(a, b)). }"),
            "skipped this rule",
        ),
    ],
)
def test_verification_catches_a_broken_dependency(program, sentence):
    with pytest.raises(agentlang.CacheMismatchError, match=sentence) as caught:
        report_of(program, max_rounds=20, verify_cache=True)
    assert caught.value.position


def test_verification_catches_a_rule_that_was_not_woken(monkeypatch):
    monkeypatch.setattr("agentlang.compiler.site_table.SiteTable.watch", lambda *arguments: None)
    with pytest.raises(agentlang.CacheMismatchError, match="skipped this rule"):
        report_of("plans: +p; skip; pgrules: <- p | -p;", verify_cache=True)


@pytest.mark.parametrize("cache", MODES)
def test_a_precondition_gives_the_same_values_whether_or_not_it_is_asked_on_its_own(cache):
    update = "{ string_concat(a, b, S) and atom_number('2.0', N) and dif(V, c) } Note() { noted([S], N, V) }"
    assert prints_of(f"beliefupdates: {update} plans: Note(); B(noted([ab], 2, c)); print(same);", cache=cache) == [
        "same"
    ]
