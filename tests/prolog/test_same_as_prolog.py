"""Single programs for what the generated ones reach rarely or never: syntax, warnings, and ways around the seed."""

import contextlib

import pytest

import agentlang
from agentlang.prolog import engine
from tests.prolog.calls import CLAUSES, with_each_argument_replaced
from tests.support import MODES, command, goal_system, prints_of, report_of, write_files


def answer(body, more=""):
    main = "exit = always. module main { if bel(t(X)) then print(X). if true then print(no). }"
    return prints_of(goal_system(main, f"{more}\nt(X) :- {body}."))[0]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("findall(Y, (once(member(Y, [1, 2])) ; Y = 3), X)", "[1,3]"),
        ("catch(throw(error(mine, ctx(7))), error(mine, ctx(X)), true)", "7"),
        ("catch(catch(throw(error(a, one)), error(_, two), X = wrong), _, X = passed)", "passed"),
        ("catch(atom_length(_, _), error(_, context(_:X, _)), true)", "atom_length / 2"),
        ('split_string("a,b", ",", "", L), member("a", L), X = L', "[a,b]"),
        ("(var(Y) -> X = y ; X = n), Y = 1", "y"),
        ("(Y == Z -> X = y ; X = n), Y = 1, Z = 1", "n"),
        ("Δt = 1, Я is Δt + 1, X = Я", "2"),
        ("X is 12 gcd 18 lcm 4", "12"),
        ("a@b = X", "@(a,b)"),
        ("X = `a b`", "a b"),
        ("Y=-1, Y<-(0), \\+\\+(Y==-1), X is 2**-Y*-1", "-2"),
        ("X = f (a, (b, c)), X = 'f' (_, _)", "f(a,(b,c))"),
        ("table (X), X \\= table", "1"),
        ("X = 0'\\x41\\", "65"),
    ],
)
def test_answer(body, expected):
    assert answer(body, "table(1).") == expected


def test_a_comma_in_a_goal_query_binds_more_tightly_than_a_semicolon():
    main = "exit = always. module main { forall bel(fail, X = 1 ; X = 2, true ; true -> X = 3, true) do print(X). }"
    assert prints_of(goal_system(main)) == ["2", "3"]


def test_a_capital_outside_latin_1_starts_a_variable_in_2apl():
    assert prints_of("beliefs: p(1). q(Δ) :- p(Δ). plans: B(q(Я)); print(Я);") == ["1"]


def test_grammar_rules_work_and_their_queries_see_updates():
    rules = 'greeting --> [hello], name. name --> [N], { known(N) }. digits --> "1", (digits ; []). skip, [b] --> [a].'
    plan = """if B(phrase(greeting, [hello, bob])) print(early); +known(bob); B(phrase(greeting, [hello, bob]));
        B(digits([49, 49], []) and skip([a, c], R)); print(R);"""
    assert prints_of(f"beliefs: {rules} plans: {plan}") == ["[b,c]"]


@pytest.mark.parametrize(
    ("beliefs", "named"),
    [
        (":- table t/0. t.", "directive table"),
        (":- use_module(library(clpfd)). t.", "library(clpfd)"),
        ("t. u => true.", "=> rule"),
        ("t :- \\+ freeze(_, true).", "freeze/2"),
        ("t :- \\+ nb_increment(a, b), \\+ vertices([], _).", "vertices/2"),
    ],
)
@pytest.mark.parametrize("name", ["run", "check"])
def test_prolog_that_has_no_effect_is_named(name, beliefs, named, tmp_path):
    result = command(name, write_files(tmp_path, {"main.2apl": f"beliefs:\n{beliefs}\nplans: B(t);"}))
    [warning] = [line for line in result.stderr.splitlines() if named in line and "warning" in line]
    assert (result.returncode, "main.2apl:2:" in warning) == (0, True)


def test_a_left_out_built_in_is_named_even_if_the_goal_is_built_at_run_time(tmp_path):
    program = (
        "beliefs: :- dynamic a/1. :- use_module(library(lists)). t :- G =.. [freeze, _, true], \\+ G. plans: B(t);"
    )
    assert [
        line.count("freeze/2")
        for line in command("run", write_files(tmp_path, {"main.2apl": program})).stderr.splitlines()
    ] == [1, 0, 0]


@pytest.mark.parametrize("cache", MODES)
def test_a_belief_from_outside_takes_the_place_of_a_built_in_that_is_an_everyday_word(cache):
    with agentlang.load_text("pgrules: <- apply(member, [X, job]) | print(X);", cache=cache) as system:
        system.run(5)
        system.agents["main"].add_belief("apply(member, [me, job])")
        system.run(2)
        assert set(system.agents["main"].prints) == {"me"}


@pytest.mark.filterwarnings("ignore:.*never defined")
def test_no_built_in_draws_from_swi_prologs_own_random_numbers():
    def state():
        return engine.janus.query_once("random_property(state(S))")["S"]

    with agentlang.load_text(goal_system("module main { }", CLAUSES), max_inferences=10_000) as system, engine.locked():
        escaped = []
        for text in ("random(9)", "[random(9), 1, random(9)]", "heap(t(a, 1, []), random(9))", "date(random(9), 1, 1)"):
            for call in with_each_argument_replaced(text):
                before = state()
                with contextlib.suppress(agentlang.RunError):
                    system.agents["main"].query(call, limit=2)
                escaped += [call] * (state() != before)
    assert not escaped


def test_a_long_integer_is_printed_whole():
    [printed] = prints_of("plans: B(X is 1 - 10 ** 50000); print(X);")
    assert printed == "-" + "9" * 50000


def test_a_rule_is_never_listed_as_a_fact():
    assert report_of("beliefs: p(X) :- X = red. q(X) :- X = X. r :- _ = a.")["agents"]["main"]["beliefs"] == []
