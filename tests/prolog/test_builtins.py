import pytest

import agentlang
from agentlang.compiler.builtins import Kind
from agentlang.compiler.dialects import APL
from agentlang.prolog import engine
from tests.support import goal_system, prints_of, report_of


def result_in_2apl(body):
    return prints_of(f"beliefs: n(1). n(2). n(3). r(X) :- {body}.\nplans: if B(r(X)) print(X); else print(no);")[-1]


def result_in_goal(body):
    return prints_of(goal_system("exit = always. module main { if bel(r(X)) then print(X). }", f"r(X) :- {body}."))[-1]


@pytest.mark.parametrize(
    ("body", "in_2apl", "in_goal"),
    [
        ("X is -7 mod 3", "-1", "2"),
        ("A = -7, X is A mod 3", "-1", "2"),
        ("X is 2.5 * 2", "5", "5.0"),
        ("X is sqrt(16)", "4", "4.0"),
        ("X is round(2.5)", "2", "3"),
        ("X is 7 / 2", "3.5", "3.5"),
        ("E = 1 + 2, X is E * 2", "6", "6"),
        ('X = "ab"', "[97,98]", "ab"),
        ("(1 = 1.0 -> X = same ; X = other)", "same", "other"),
        ("R is random(1), (integer(R) -> X = whole ; X = real)", "real", "whole"),
    ],
)
def test_where_the_dialects_differ(body, in_2apl, in_goal):
    assert (result_in_2apl(body), result_in_goal(body)) == (in_2apl, in_goal)


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("aggregate_all(sum(N * 2), n(N), X)", "12"),
        ("aggregate_all(max(N, w(N)), n(N), X)", "max(3,w(3))"),
        ("aggregate_all(r(count, min(N), bag(N)), n(N), X)", "r(3,1,[1,2,3])"),
        ("aggregate_all(max(N), fail, X)", "no"),
        ("aggregate_all(max(N), member(N, [a, c, b]), X)", "c"),
        ("findall(K-C, aggregate(count, V^member(K-V, [a-1, b-2, a-3]), C), X)", "[a-2,b-1]"),
        ("G = N^n(N), setof(a, G, X)", "[a]"),
        ("foldl([N, A, B]>>(B is A + N), [1, 2], 0, X)", "3"),
        ("predsort([O, A, B]>>compare(O, B, A), [1, 3, 2], X)", "[3,2,1]"),
        ("catch(_ is 1 / 0, error(E, _), X = E)", "evaluation_error(zero_divisor)"),
        ("catch(throw(ball), X, true)", "ball"),
        ("nb_setval(k, 5), nb_getval(k, X)", "5"),
        ("format(atom(X), '~w and ~a', [f(1), b])", "f(1) and b"),
        ("assert((m(Y) :- n(Y))), retract((m(_) :- X))", "n(_)"),
        ("asserta(n(0)), assert(n(0)), findall(N, n(N), X)", "[0,1,2,3,0]"),
        ("random_permutation([1, 2, 3], P), msort(P, X)", "[1,2,3]"),
        ("X = 0'a", "97"),
        ("X = 'a\\x41\\''b'", "aA'b"),
        ("X is 2 ** 100", "1267650600228229401496703205376"),
    ],
)
def test_built_in(body, expected):
    assert result_in_2apl(body) == expected


def test_every_listed_built_in_exists():
    homes = {Kind.SYSTEM: "system", Kind.LIBRARY: "agentlang_library", Kind.TEXT: "agentlang_library"}
    query = """functor(_H, Name, Arity),
        (Home == system -> current_predicate(_, system:_H) ; predicate_property(Home:_H, defined))"""
    with engine.locked():
        missing = [
            (name, arity)
            for (name, arity), (kind, _) in APL.builtins.items()
            if kind in homes
            and not engine.janus.query_once(query, {"Name": name, "Arity": arity, "Home": homes[kind]})["truth"]
        ]
    assert missing == [("|", 2), ("^", 2)]  # which are translated away


def test_write_and_nl_make_prints():
    assert prints_of("beliefs: w :- write(a), write(b), nl, write(c). plans: B(w); print(d); B(w);") == [
        "ab",
        "c",
        "d",
        "ab",
        "c",
    ]


def test_a_rule_with_the_body_true_is_not_a_fact():
    assert report_of("beliefs: a :- true. b. plans: -a; B(a);")["agents"]["main"]["beliefs"] == ["b"]


def test_each_agent_has_its_own_repeatable_random_stream():
    def draws(names, seed):
        files = {"main.mas": "\n".join(f"{name} : a" for name in names), "a.2apl": "plans: B(is(X, rand)); print(X);"}
        return {name: agent["prints"] for name, agent in report_of(files, seed=seed)["agents"].items()}

    assert draws("xy", 1)["y"] == draws("y", 1)["y"] != draws("y", 2)["y"]
    assert draws("xy", 1)["x"] != draws("xy", 1)["y"]


@pytest.mark.parametrize(
    ("goal", "sentence"),
    [
        ("X < 1", "a variable has no value yet, in _ < 1"),
        ("X is foo + 1", "foo is not a number"),
        ("Y = 0, X is 1 mod Y", "division by zero"),
        ("atom_length(f(x), _)", "expected"),
        ("throw(inference_limit_exceeded)", "nothing caught"),
        ("throw(oops)", "nothing caught oops"),
        ("X = f(X)", "cyclic term"),
        ("r(X)", "more than 100,000 inferences"),
        ("catch(r(X), _, true)", "more than 100,000 inferences"),
        ("length(L, 3000), foldl([_, A, f(A, x)]>>true, L, a, X)", "inferences|nests deeper"),
    ],
)
def test_a_prolog_error_stops_one_agent_at_its_position(goal, sentence):
    files = {
        "main.mas": "bad : a\ngood : b",
        "a.2apl": f"beliefs:\n r(X) :- {goal}.\nplans:\n  skip; B(r(X));",
        "b.2apl": "plans: skip; skip; print(on);",
    }
    with agentlang.load_text(files, max_inferences=100_000) as system:
        assert system.run() == "idle"
        [error] = system.errors
        assert str(error.position) == "a.2apl:4:11"
        assert any(part in error.message for part in sentence.split("|"))
        assert "b:" not in error.message
        assert system.agents["good"].prints == ["on"]


def test_an_error_names_the_rule_in_which_it_arose():
    error = report_of("beliefs:\n a(X) :- b(X).\n b(X) :- X > 1.\nplans: B(a(_));")["agents"]["main"]["error"]
    assert error.endswith("(in the rule for b/1 at main.2apl:3:2)")


def test_a_stack_overflow_is_an_error_like_any_other():
    error = report_of("beliefs: r(L) :- length(L, 1000000000). plans: B(r(_));")["agents"]["main"]["error"]
    assert "stack overflow" in error
    assert prints_of("plans: print(alive);") == ["alive"]
