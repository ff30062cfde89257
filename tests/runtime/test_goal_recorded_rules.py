"""The other forms of the rules that the recordings in cases/goal-recorded show, and conditions as one query."""

import pytest

import agentlang
from tests.support import MODES, behaviour, goal_system, prints_of, report_of, single_file_system

ONCE = "exit = always. order = linearall."
SKY = """
from agentlang import Environment

class Sky(Environment):
    def percepts(self, agent):
        return [("m", 2), ("m", 7), ("length", "rope", 3), ("last", "a", "b"), ("not", ("m", 9))]
"""


def with_sky(files):
    mas = 'use "sky.py" as environment. ' + files["main.mas2g"].replace("launch m", "when * launch m")
    return files | {"main.mas2g": mas, "sky.py": SKY}


@pytest.mark.parametrize(
    ("query", "answers"),
    [
        ("m(X), member(X, [1, 2])", "[2]"),
        ("member(X, [7, 8]), m(X)", "[7]"),
        ("m(X), not(X > 5)", "[2]"),
        ("m(X), \\+ X > 5", "[2]"),
        ("m(X), not(member(X, [2]))", "[7]"),
        ("m(X), (X > 5 -> true ; fail)", "[7]"),
        ("not(m(X))", "[9]"),
        ("length(rope, X)", "[3]"),
        ("m(2), last(a, X)", "[b]"),
    ],
)
def test_a_built_in_inside_percept_is_called_unless_it_can_only_be_meant_as_a_percept(query, answers):
    main = f"{ONCE} module main {{ listall L <- percept({query}) do print(L). }}"
    assert prints_of(with_sky(goal_system(main, ":- dynamic last/2."))) == [answers]


def test_only_a_negated_term_gets_the_warning():
    def warnings(query):
        with agentlang.load_text(goal_system(f"module main {{ if sent({query}) then self.send(m(1)). }}")) as system:
            return [each for each in system.warnings if "negation" in each.message]

    assert (len(warnings("m(X), not(X > 5)")), len(warnings("m(X), not(m(5))"))) == (0, 1)


@pytest.mark.parametrize("action", ["drop(p(X))", "insert(p(X))"])
def test_select_focuses_on_a_goal_that_has_gone(action):
    job = "forall goal(p(X)) do print(X)."
    main = f"use wishes as goals. use job. {ONCE} module main {{ forall goal(p(X)) do {action} + job. }}"
    files = goal_system(main, wishes_pl="p(1). p(2).", job_mod2g=f"focus = select. module job {{ {job} }}")
    single = single_file_system(f"""main module [exit = always] {{ goals {{ p(1). p(2). }}
        program {{ forall goal(p(X)) do {action} + job. }} }} module job [focus = select] {{ program {{ {job} }} }}""")
    assert prints_of(files) == prints_of(single) == ["1", "2"]


def test_listall_goes_on_to_the_next_goal_if_its_call_does_not_act():
    main = f"use wishes as goals. use job. {ONCE} module main {{ listall L <- goal(p(X)) do job(L). }}"
    job = "focus = select. module job(L) { if goal(q) then print(L). }"
    assert prints_of(goal_system(main, wishes_pl="p(1). p(2), p(3), q. p(4), q.", job_mod2g=job)) == ["[2,3]"]


@pytest.mark.parametrize("cache", MODES)
@pytest.mark.parametrize("delete", ["delete(r(1, a))", "insert(not(r(1, a)))", "delete(F)"])
def test_delete_removes_every_fact_that_covers_its_own(delete, cache):
    rules = f"listall L <- bel(r(2, X)) do print(L). if bel(F = r(1, a)) then {delete}."
    main = f"use start as beliefs. {ONCE} module main {{ {rules} listall L <- bel(r(2, X)) do print(L). }}"
    agent = report_of(goal_system(main, start_pl="r(_, a). r(1, _). r(1, a). r(2, b)."), cache=cache)["agents"]["main"]
    assert (agent["prints"], agent["beliefs"]) == (["[a,b]", "[b]"], ["r(2,b)"])


def test_an_option_that_comes_too_late_gets_a_warning():
    with agentlang.load_text(goal_system("exit = always. exit = never. module main { }")) as system:
        assert [each.message for each in system.warnings] == ["exit is already always, so this has no effect"]


@pytest.mark.parametrize("condition", ["bel(not(q(X)))", "bel(\\+ q(X))", "not(bel(q(X)))"])
def test_a_variable_under_a_negation_is_an_error_only_if_its_action_runs(condition):
    acts = "define go(X) as internal with pre { p(X) } post { q(X) }"
    main = f"use acts. use start as beliefs. {ONCE} module main {{ if {condition} then go(X). }}"
    with agentlang.load_text(goal_system(main, acts_act2g=acts, start_pl="")) as system:
        system.run()
        assert not system.errors
        assert any("a negation binds no variable" in each.message for each in system.warnings)
    error = report_of(goal_system(main, acts_act2g=acts, start_pl="p(1)."))["agents"]["main"]["error"]
    assert "has a variable without a value" in error


@pytest.mark.parametrize("more", ["", ", bel(random(_))", ", bel(G = true, G)"])
@pytest.mark.parametrize("first", ["dif(X, a)", "(dif(X, a) ; dif(X, a))"])
def test_a_constraint_reaches_the_later_literals(first, more):
    main = f"{ONCE} module main {{ forall bel({first}), bel(member(X, [a, b])){more} do print(X). }}"
    assert prints_of(goal_system(main)) == ["b"]


def test_impure_literals_are_asked_one_after_the_other_for_each_distinct_answer():
    literals = "bel(member(X, [1, 2, 1]), writeln(a(X))), bel(writeln(b(X))), not(bel(writeln(c(X)), fail))"
    main = f"{ONCE} module main {{ if {literals}, bel(fail) then print(no). }}"
    assert prints_of(goal_system(main)) == ["a(1)", "a(2)", "a(1)", "b(1)", "b(2)", "c(1)", "c(2)"]


@pytest.mark.parametrize("last", ["bel(true)", "bel(random(_))"])
@pytest.mark.parametrize(
    ("literals", "line"),
    [
        (["bel(p(X))", "bel(p(Y))", "bel(_ is X / Y)"], 3),
        (["bel(p(X), _ is 1 / X)", "bel(X > 5)"], 1),
        (["bel(p(X))", "not(bel(_ is 1 / X))", "bel(X > 5)"], 2),
        (["bel(p(X))", "bel(catch(_ is 1 / 0, _, true))", "bel(loop)"], 3),
        (["bel(p(X))", "bel(throw(X))"], 2),
    ],
)
def test_an_error_names_its_literal(literals, line, last):
    condition = ",\n".join([*literals, last])
    files = goal_system(f"module main {{ if {condition} then print(a). }}", "p(1). p(0). loop :- loop.")
    assert f"main.mod2g:{line}:" in report_of(files, max_inferences=10_000)["agents"]["main"]["error"]


@pytest.mark.parametrize("goals", [1, 20])
@pytest.mark.parametrize("rule", ["if bel(average(A)) then print(A).", "if true then insert(done) + print(inserted)."])
def test_what_raised_an_error_raises_it_again_in_shutdown(rule, goals):
    files = goal_system(
        "use report. use wishes as goals. module main { if true then report. }",
        ":- dynamic score/1, done/0. average(A) :- findall(S, score(S), L), sum_list(L, T), length(L, N), A is T / N.",
        report_mod2g=f"use acts. module report {{ {rule} }}",
        acts_act2g="define go as internal with pre { true } post { true }",
        wishes_pl="done. " + " ".join(f"done, average({number})." for number in range(goals)),
        shutdown_mod2g="use report. use acts. module shutdown { if true then report + go + print(goodbye). }",
    )
    reports = [behaviour(report_of(files, cache=mode)) for mode in MODES]
    assert "goodbye" not in reports[0]["agents"]["main"]["prints"]
    assert all(report == reports[0] for report in reports)
