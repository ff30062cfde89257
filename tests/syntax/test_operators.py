"""Marks that can be read in two ways: the bar, brackets that touch an operator, and a comma in a launch rule."""

import pytest

from tests.support import MODES, goal_system, prints_of, report_of


def printed(rules, knowledge=""):
    return prints_of(goal_system(f"exit = always. order = linearall. module main {{ {rules} }}", knowledge))


@pytest.mark.parametrize(
    ("knowledge", "query", "answers"),
    [
        ("", "X = 1 | X = 2", "1 2"),
        ("p(X):-(X = 1 | X = 2).", "p(X)", "1 2"),
        ("p(X) :- X = 1, fail | X = 2.", "p(X)", "2"),
        ("p(X) :- true -> X = 1 | X = 2.", "p(X)", "1"),
        ("p(X) :- X = 1, ! | X = 2. p(3).", "p(X)", "1"),
        ("", "findall(Y, Y = 1 | Y = 2, X)", "[1,2]"),
        ("", "G = (X = 1 | X = 2), call(G)", "1 2"),
        ("", "G =.. ['|', X = 1, X = 2], G", "1 2"),
        ("", "X = 1, not(fail | fail)", "1"),
        ("", "(a | b) =.. [X, _, _]", "|"),
        ("", "f(a | b) = f(T), T = '|'(_, X)", "b"),
        ("", "[a | [b]] = [_, X]", "b"),
        ("s --> [a] | [b].", "phrase(s, [X])", "a b"),
        ("q(2). p(X) :- fail | q(X).", "prove(p(X), 3)", "2"),
        ("p(X):-(X = 1, fail | X = 2).", "p(X)", "2"),
        ("p(X):-(X = 1, fail ; X = 2).", "p(X)", "2"),
        ("p(X):-(X = 1, (fail ; X = 2)).", "p(X)", ""),
        ("p(X) :- true->(fail, X = 1 ; X = 2).", "p(X)", "2"),
        ("p(X):-(fail, X = 1 -> true ; X = 2).", "p(X)", "2"),
        ("", "-(1, 2) = X - _", "1"),
    ],
)
def test_answers(knowledge, query, answers):
    assert printed(f"forall bel({query}) do print(X).", knowledge) == answers.split()


def test_the_bar_is_printed_as_it_is_written():
    assert printed("if true then print((a | b ; c)) + print(f(a|b)).") == ["a | b ; c", "f((a | b))"]


def test_the_bar_is_a_disjunction_among_2apl_beliefs():
    assert prints_of("beliefs: q(2). p(X):-(fail | q(X)). plans: B(p(X)); print(X);") == ["2"]


@pytest.mark.parametrize("mode", MODES)
def test_a_cached_answer_depends_on_both_sides_of_a_bar(mode):
    main = "module main { if bel(p) then print(seen) + exit-module. if not(bel(b)) then insert(b). }"
    assert prints_of(goal_system(main, ":- dynamic a/0, b/0. p :- a | b."), cache=mode) == ["seen"]


def test_the_bar_is_a_disjunction_among_messages():
    rules = "if sent(a | b) then print(got) + exit-module. if true then (main).send(b)."
    assert prints_of(goal_system(f"module main {{ {rules} }}"), max_rounds=20) == ["got"]


@pytest.mark.parametrize(
    ("starts", "names"),
    [
        ("w with number = 2, v", ["v", "w", "w_0"]),
        ("w with number = 2, name = x, v with name = y, w", ["w", "x", "x_0", "y"]),
        ("w with max = 1, % why\n name\n = x, name", ["name", "x"]),
    ],
)
def test_a_comma_after_a_limit_may_begin_the_next_start(starts, names):
    agents = "".join(f"define {name} as agent {{ use main as main. }}" for name in ("w", "v", "name"))
    program = goal_system("exit = always. module main {}") | {
        "main.mas2g": f"{agents} launchpolicy {{ launch {starts}. }}"
    }
    assert sorted(report_of(program)["agents"]) == names
