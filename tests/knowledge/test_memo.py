"""The memo of derived predicates: what it must not change, and when it must help."""

import subprocess
import sys

import pytest

import agentlang
from agentlang.errors import CacheMismatchError
from agentlang.knowledge import system_knowledge
from agentlang.prolog import engine
from tests.knowledge.tunings import TUNINGS, nodes_in_tries
from tests.support import EXAMPLES, ROOT, behaviour, command, goal_system, report_of, trace_of

WORK = "work(0) :- !. work(N) :- M is N - 1, work(M). "
WORKLOADS = ROOT / "benchmarks/workloads"


@pytest.fixture(params=["by predicate", "by fact", "restless"])
def level(request, monkeypatch):
    monkeypatch.setattr(system_knowledge, "TUNING", TUNINGS[request.param])
    return request.param


def in_steps(beliefs, steps, *, shares_sites=False):
    """A step is an action of GOAL, or after ? a query whose Out is printed. Separate sites leave hits to the memo."""
    marks = ["true" if shares_sites else f"{number} = {number}" for number in range(len(steps))]
    rules = [
        f"if bel({step[1:]}, {mark}) then print(Out)." if step[0] == "?" else f"if true then {step}."
        for step, mark in zip(steps, marks, strict=True)
    ]
    main = f"use program as beliefs. order = linearall. exit = always. module main {{ {' '.join(rules)} }}"
    return goal_system(main, program_pl=":- dynamic f/1, g/1, e/2. " + beliefs)


def every(goal):
    return f"?findall(X, {goal}, Out)"


def around(ask, *changes):
    return [ask, ask, ask, *(step for change in changes for step in (change, ask, ask))]


CASES = {
    "order and duplicates": ("d(X) :- member(X, [c, a, b, a]). d(X) :- f(X).", around(every("d(X)"), "insert(f(a))")),
    "few answers and then more": (
        "f(1). f(2). f(3). d(X) :- f(X).",
        ["?d(Out), !", every("limit(2, d(X))"), every("d(X)"), every("d(X)"), "?d(Out), !"],
    ),
    "an endless generator": (
        "d(0). d(N) :- d(M), N is M + 1.",
        [every(f"limit({count}, d(X))") for count in (2, 5, 3, 9)],
    ),
    "a cut in a rule": ("f(1). f(2). d(X) :- f(X), !. d(9).", around(every("d(X)"), "delete(f(1))", "delete(f(2))")),
    "a call that failed": ("d(X) :- f(a), X = yes.", around(every("d(X)"), "insert(f(b))", "insert(f(a))")),
    "a negation": ("f(1). d(X) :- f(X), not(g(X)).", around(every("d(X)"), "insert(g(1))", "delete(g(1))")),
    "the second of two predicates": (
        "f(1). d(X) :- f(X) ; g(X).",
        around(every("d(X)"), "insert(g(2))", "insert(f(3))"),
    ),
    "an inner entry that was a hit": (
        "f(1). inner(X) :- f(X). middle(X) :- inner(X). d(X) :- middle(X).",
        [every("inner(X)"), every("middle(X)"), *around(every("d(X)"), "insert(f(2))", "delete(f(1))")],
    ),
    "an inner entry that was a miss": (
        "f(1). inner(X) :- f(X). d(X) :- inner(X).",
        around(every("d(X)"), "insert(f(2))", "delete(f(1))"),
    ),
    "a read after an inner entry": (
        "f(1). inner(X) :- f(X). d(X) :- inner(_), g(X).",
        [every("inner(X)"), "insert(f(2))", *around(every("d(X)"), "insert(g(2))", "delete(g(2))")],
    ),
    "recursion": (
        "e(a, b). e(b, c). d(X, X). d(X, Z) :- e(X, Y), d(Y, Z).",
        around(every("d(a, X)"), "insert(e(c, k))", "insert(e(q, r))", "delete(e(b, c))"),
    ),
    "facts beside rules": ("d(1). d(X) :- f(X).", around(every("d(X)"), "insert(d(2))", "delete(d(1))")),
    "a fact put first": (
        "f(1). d(X) :- f(X).",
        around(every("d(X)"), "?asserta(f(0)), Out = x", "?asserta(d(7)), Out = x"),
    ),
    "a rule added": (
        "f(1). d(X) :- f(X).",
        around(every("d(X)"), "?assertz((f(X) :- g(X))), Out = x", "insert(g(5))", "insert(g(6))"),
    ),
    "a write between two answers": (
        "f(1). f(2). d(X) :- f(X), not(g(X)).",
        [*around(every("d(X)")), every("(d(X), assertz(g(2)))"), every("d(X)")],
    ),
    "an error after an answer": (
        "f(1). f(a). d(X) :- f(Y), X is Y + 1.",
        around(every("catch(d(X), _, X = error)"), "delete(f(a))"),
    ),
    "variables in answers": (
        "d(p(A, A, _)). d(X) :- f(X).",
        around("?d(p(1, B, 2)), d(p(C, D, _)), C = 3, Out = B - D"),
    ),
    "a constraint in an answer": (
        "f(3). d(X) :- dif(X, 1). c(X) :- f(X).",
        around(every("(c(X) ; d(X), member(X, [1, 2]))"), "insert(f(1))") + around(every("(c(_), d(X), X = 1)")),
    ),
    "a constraint in a call": ("f(1). f(2). d(X) :- f(X), !.", [*around(every("d(X)")), every("(dif(X, 1), d(X))")]),
    "a random number": (
        "f(1). c(X) :- f(X). d(X) :- c(_), random_between(1, 1000000, X).",
        around(every("d(X)"), "insert(f(2))"),
    ),
    "a random number in data": ("f(random(1000000)). c(E) :- f(E). d(X) :- c(E), X is E.", around(every("d(X)")) * 2),
    "clause": ("f(1). d(X) :- clause(f(X), true).", around(every("d(X)"), "insert(f(2))", "delete(f(1))")),
    "a large call": (
        "d(X) :- numlist(1, 50, L), f(L), X = yes.",
        around(every("d(X)"), "?numlist(1, 50, L), assertz(f(L)), Out = x"),
    ),
    "many calls": (
        "d(X) :- between(1, 1500, X), f(X).",
        around(
            every("d(X)"), "insert(f(1400))", "insert(f(3))", "insert(f(1401))", "delete(f(1400))", "insert(f(900))"
        ),
    ),
    "a variable twice in a last call": (
        "e(1, a). same(_, Y) :- e(Y, Y). some :- same(_, _). d(X) :- (some -> X = yes ; X = no).",
        around(every("d(X)"), "insert(f(1))", "insert(e(2, b))", "insert(e(3, 3))"),
    ),
    "a sweep of the records": (
        "d(X) :- between(1, 1010, X), f(X). c(X) :- g(X).",
        [*around(every("d(X)")), *around(every("c(X)")), "insert(f(3))", every("d(X)"), "insert(g(1))"],
    ),
    "a part of a condition": ("f(1).", around("?findall(X, f(X), Out), not(g(0))", "insert(g(1))", "insert(f(2))")),
}


@pytest.mark.parametrize("case", CASES)
def test_it_changes_nothing(case, level):
    program = in_steps(*CASES[case])
    report = report_of(program)
    assert behaviour(report) == behaviour(report_of(program, cache="off"))
    assert report["agents"]["main"]["error"] is None
    assert report["queries"]["memo_hits"] or level == "restless"


@pytest.mark.parametrize("case", CASES)
def test_facts_mode_changes_nothing(case):
    program = in_steps(*CASES[case], shares_sites=True)
    assert behaviour(report_of(program, cache="facts")) == behaviour(report_of(program, cache="off"))


def test_only_the_higher_level_spares_an_entry_about_another_fact(level):
    steps = [step for number in range(20) for step in (f"insert(e(b, {number}))", "?d(a, Out)")]
    hits = report_of(in_steps("e(a, 1). d(K, V) :- e(K, V).", steps))["queries"]["memo_hits"]
    assert level == "restless" or hits == {"by predicate": 0, "by fact": 18}[level]


@pytest.mark.usefixtures("level")
def test_a_change_that_the_program_does_not_foresee():
    program = "beliefs: f(1). d(X) :- f(X). pcrules: event(ask(N), _) <- findall(X, d(X), L) and N > 0 | print(L);"
    with agentlang.load_text(program) as system:
        agent = system.agents["main"]
        for number in (1, 2, 3):
            agent.send_event(("ask", number))
            system.run()
            agent.add_belief(("f", number + 1))
        assert agent.prints == ["[1]", "[1,2]", "[1,2,3]"]


@pytest.mark.usefixtures("level")
def test_a_world_runs_as_without_it():
    assert behaviour(report_of(EXAMPLES / "wumpus-goal")) == behaviour(report_of(EXAMPLES / "wumpus-goal", cache="off"))


@pytest.mark.usefixtures("level")
def test_agents_of_one_program_share_no_entry():
    files = {
        "main.mas": "a : p\nb : p",
        "p.2apl": """beliefs: d(X) :- f(X). plans: send(a, inform, v(1)); send(b, inform, v(2));
            pcrules: message(_, _, _, _, v(N)) <- true | [ +f(N); B(findall(X, d(X), L)); print(L); ]""",
    }
    assert [each["prints"] for each in report_of(files)["agents"].values()] == [["[1]", "[1]"], ["[2]", "[2]"]]


@pytest.mark.parametrize("change", ["f(2)", "g(2)"])
def test_one_predicate_leaves_the_higher_level_while_another_stays(change, monkeypatch):
    monkeypatch.setattr(system_knowledge, "TUNING", TUNINGS["by fact"])
    program = f"""beliefs: f(1). stays(X) :- f(X). leaves(X) :- f(X) ; g(X).
            both(L) :- findall(X, (stays(X) ; leaves(X)), L), _ is random(9).
        pcrules: event(ask(N), _) <- both(L) and N > 0 | print(L);
                 event(change, _) <- true | +{change};"""
    with agentlang.load_text(program) as system:
        agent = system.agents["main"]
        for event in (("ask", 1), ("ask", 2), ("ask", 3), "change", ("ask", 4)):
            if event == "change":
                with engine.locked():
                    units = "agentlang_accounts:unit(_, _, leaves(_), _Account)"
                    engine.janus.query_once(f"forall({units}, agentlang_tuning:run_out(fund, _Account))")
            agent.send_event(event)
            system.run()
        assert agent.prints[-1] == {"f(2)": "[1,2,1,2]", "g(2)": "[1,1,2]"}[change]


def test_it_switches_on_inside_one_long_query():
    fib = "fib(0, 1) :- !. fib(1, 1) :- !. fib(N, F) :- A is N - 1, B is N - 2, fib(A, X), fib(B, Y), F is X + Y."
    report = report_of(in_steps(fib, ["?fib(60, Out)"]))
    assert report["agents"]["main"]["prints"] == ["2504730781961"]


@pytest.mark.usefixtures("level")
@pytest.mark.parametrize("loop", ["d(N) :- M is N + 1, d(M).", "d(_) :- repeat, c(_), fail.", "d(N) :- c(_), d(N)."])
def test_a_loop_still_meets_the_limit(loop):
    report = report_of(
        in_steps(f"f(1). c(X) :- f(X). {loop}", ["insert(f(2))", "?d(0), Out = x"]), max_inferences=20_000
    )
    assert "inferences" in report["agents"]["main"]["error"]


def test_a_query_near_the_limit_is_not_pushed_far_over_it():
    program = in_steps(WORK, ["?work(100000), Out = done"])
    assert report_of(program, cache="off", max_inferences=130_000)["agents"]["main"]["prints"] == ["done"]
    assert report_of(program, max_inferences=130_000)["agents"]["main"]["prints"] == ["done"]


@pytest.mark.parametrize(
    ("workload", "rounds", "row"),
    [
        (WORKLOADS / "2apl/courier", 300, "memo of distances/2 (now by predicate)"),
        (WORKLOADS / "2apl/timetable", 100, "memo of fits/2 (now by predicate)"),
        (WORKLOADS / "goal/crew", 30, "memo of score/4 (now by fact)"),
        (WORKLOADS / "goal/network", 60, "memo of served/2 (now by fact)"),
        (EXAMPLES / "dispatch", 200, "memo of ready/3 (now by fact)"),
        (WORKLOADS / "goal/blocks", 1000, "memo of tower/1 (now off)"),
    ],
    ids=lambda value: getattr(value, "name", ""),
)
def test_it_finds_the_level_that_pays(workload, rounds, row):
    assert row in command("run", workload, "--stats", "--max-rounds", rounds).stdout


def test_its_counts_repeat_and_a_trace_does_not_change_them():
    first, traced = report_of(EXAMPLES / "dispatch", 120), trace_of(EXAMPLES / "dispatch", 120)[1]
    assert first["queries"] == report_of(EXAMPLES / "dispatch", 120)["queries"]
    assert first["queries"]["memo_hits"] == pytest.approx(traced["queries"]["memo_hits"], rel=0.2)
    assert first["queries"]["memo_hits"] > 500


def test_verifying_finds_a_wrong_entry(monkeypatch):
    monkeypatch.setattr(system_knowledge, "TUNING", TUNINGS["by predicate"])
    program = "beliefs: f(1). d(X) :- f(X). pcrules: event(ask(N), _) <- d(X) and N > 0 | print(X);"
    with agentlang.load_text(program, verify_cache=True) as system:
        agent = system.agents["main"]
        for number in (1, 2):
            agent.send_event(("ask", number))
            system.run()
        with engine.locked():  # a change that the memo is not told of
            engine.janus.query_once("asserta(M:'b:f'(2))", {"M": system._run.agents["main"].state.database.module})
        agent.send_event(("ask", 3))
        with pytest.raises(CacheMismatchError, match="the memo is wrong about d"):
            system.run()


def test_no_table_of_the_memo_replaces_a_compound_value():
    """SWI-Prolog would count the value's atoms wrongly, and free one much later while it is in use."""
    script = """from tests.support import EXAMPLES, report_of
for name in ("blocks", "bombs", "dispatch", "gold-miners", "gold-miners", "mars"):
    report_of(EXAMPLES / name, max_rounds=300, seed=7)"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=ROOT, check=True)
    assert done.stderr == ""


@pytest.mark.usefixtures("level")
def test_its_memory_stays_flat():
    program = """beliefs: n(0). d(N, M) :- not seen(N), M is N + 1.
        beliefupdates: { n(N) and d(N, M) } Next() { not n(N), n(M), not seen(0) }
        pgrules: <- true | Next();"""
    with agentlang.load_text(program, cache_size=2) as system:
        sizes = []
        for _ in range(12):
            system.run(700)
            sizes.append(nodes_in_tries(system))
    assert 0 < max(sizes[6:]) <= 1.5 * max(sizes[:6])


def test_deps_names_what_it_can_keep(tmp_path):
    (path := tmp_path / "a.2apl").write_text(
        "beliefs: d(X) :- f(X). r(X) :- X is random(9). pgrules: <- d(X) and r(Y) | skip;"
    )
    assert "memo can keep   d/1\n" in command("deps", path).stdout


def achieved_after(rules, goals, facts):
    program = f"""beliefs: {rules} goals: {", ".join(goals)}. plans: {" ".join(f"+{fact};" for fact in facts)}"""
    [agent] = report_of(program)["agents"].values()
    return set(goals) - set(agent["goals"])


@pytest.mark.usefixtures("level")
def test_the_checks_of_many_goals_see_through_it():
    rules = "f(0). top(X) :- findall(Y, f(Y), L), max_list(L, X). reached(N) :- top(X), X >= N."
    goals = [f"reached({number})" for number in range(1, 30)]
    assert achieved_after(rules, goals, ["f(2)", "f(9)", "f(20)"]) == set(goals[:20])


def test_the_checks_of_more_goals_than_one_sweep_holds():
    goals = [f"f({number})" for number in range(1200)]
    assert achieved_after("f(a).", goals, ["f(0)", "f(600)", "f(1199)"]) == {"f(0)", "f(600)", "f(1199)"}
