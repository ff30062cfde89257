"""Explanations of queries: what they show, and that they never disagree with the query."""

import os
from collections import Counter
from random import Random

import pytest

import agentlang
from agentlang.analysis.why.explanation import open_nodes, opened
from agentlang.knowledge import system_knowledge
from tests.knowledge.tunings import TUNINGS
from tests.prolog.calls import CLAUSES
from tests.prolog.programs import PrologWriter
from tests.support import behaviour, goal_system

PROGRAMS = int(os.environ.get("PROGRAMS", "200")) // 4

KNOWLEDGE = """:- dynamic seq/1, block/3, holding/1, idx/1.
colourAt(0, [C|_], C).
colourAt(N, [_|T], C) :- N > 0, colourAt(N - 1, T, C).
next(C) :- idx(I), seq(S),
    colourAt(I, S, C).
free(B) :- block(B, _, _), not(holding(B)).
all_red :- forall(block(_, C, _), C == red).
count(N) :- findall(B, (block(B, C, _), C \\== blue), L), length(L, N).
first(X) :- block(X, _, _), !, X == 2.
first(3).
bad(X) :- idx(I), X is I + foo.
reach(A, B) :- reach(A, X), block(X, _, B).
spin :- idx(_), spin.
down(0) :- !.
down(N) :- M is N - 1, down(M).
last(X) :- between(1, 3000, X), X >= 3000.
flounder(X) :- not(idx(X)), X = 5.
"""
MAIN = """use b as beliefs. exit = always. order = linearall.
module main {
    if true then insert(idx(1), holding(1), holding(2)).
    if true then delete(holding(2)) + adopt(holding(3)).
}"""
BELIEFS = "seq([red, blue]).\nblock(1, red, a).\nblock(2, blue, b).\n"


@pytest.fixture(scope="module")
def agent():
    files = goal_system(MAIN, KNOWLEDGE, b_pl=BELIEFS)
    with agentlang.load_text(files, keep_origins=True, max_inferences=300_000) as system:
        system.run()
        yield system.agents["main"]


@pytest.mark.parametrize(
    ("query", "lines"),
    [
        (
            "next(C)",
            [
                "    no  colourAt(1, [red, blue], C)  with I = 1, S = [red, blue]  kb.pl:5",
                "          clause  colourAt(0, [C|_], C)  (argument 1 does not match 1 - 1)",
                "            no  1 - 1 > 0  with N = 1 - 1  kb.pl:3",
            ],
        ),
        (
            "free(B)",
            [
                "yes  free(2)  with B = 2  kb.pl:6",
                "  fact  block(2, blue, b)  (in the program)  b.pl:3",
                "    no  holding(2)  with B = 2  kb.pl:6",
                "      fact  holding(2)  (removed in round 1 by delete(holding(2)))  main.mod2g:4",
            ],
        ),
        ("free(1)", ["      fact  holding(1)  (added in round 1 by insert(idx(1), holding(1), holding(2)))"]),
        ("all_red", ["      fact  block(2, blue, b)", "      no  blue == red  with C = blue"]),
        ("count(N)", ["    yes  block(1, red, a), red \\== blue", "  yes  length([1], 1)"]),
        ("first(X)", ["    no  1 == 2", "  clause  first(3)  (not tried, because of a cut)"]),
        ("bad(X)", ["    error  X is 1 + foo  with I = 1  (Prolog error: foo is not a number"]),
        ("flounder(X)", ["    no  not(idx(X))", "      fact  idx(1)"]),
        ("last(X)", ["  yes  between(1, 3000, 3000)", "  yes  3000 >= 3000"]),
        ("holdng(X)", ["no  holdng(X)  (holdng/1 is never defined or added; did you mean holding/1?)"]),
        ("goal(holding(1))", ["no  goal(holding(1))  (it has only these)", "  holding(3)"]),
        ("a-goal(holding(X))", ["  yes  goal(holding(3))  (adopted in round 1", "  yes  not(bel(holding(3)))"]),
        ("spin", ["  clause  spin :- idx(_), spin."]),
        ("reach(a, B)", ["  clause  reach(A, B) :- reach(A, X)"]),
    ],
)
def test_what_a_tree_shows(agent, query, lines):
    shown = str(agent.explain(query)).split("\n")
    assert [line for line in lines if not any(each.startswith(line) for each in shown)] == [], "\n".join(shown)


def test_a_huge_proof_opens_as_it_is_walked():
    with agentlang.load_text(goal_system(MAIN, KNOWLEDGE, b_pl=BELIEFS)) as system:
        node = system.agents["main"].explain("down(20000)")
        assert len(list(open_nodes(node))) < 400
        for _ in range(70):
            node = node.children[-1]
        assert (node.text, node.is_open, node.as_dict()["children"]) == ("down(19930)", False, None)
        system.run()
        with pytest.raises(RuntimeError, match="explain it again"):
            len(node.children)


def test_2apl_works_out_arguments_and_speaks_its_own_words():
    with agentlang.load_text("beliefs: p(2). q(X) :- p(X), not r(X). r(2).") as system:
        tree = system.agents["main"].explain("p(N + 1) and not q(2) and r(N)", N=1)
    assert (tree.holds, tree.text, tree.children[0].text) == (False, "p(2) and not q(2) and r(1)", "r(1)")


@pytest.mark.parametrize(("limit", "cache"), [(100_000, "off"), (100_000, "auto"), (2**60, "auto")])
def test_a_runaway_query_names_the_rule_that_recurses(limit, cache):
    deep = "reach(A, B) :- length(L, 5000), reach(A, X), door(X, B), L = [].\n"
    knowledge = f"door(a, b).\nreach(A, B) :- door(B, A).\n{deep}open(R) :- reach(a, R)."
    with agentlang.load_text(
        goal_system("module main { if bel(open(R)) then print(R). }", knowledge), max_inferences=limit, cache=cache
    ) as system:
        system.run()
        assert "reach/2 calls itself at kb.pl:3:1" in system.errors[0].message


def disagreements(node):
    """What holds rests only on what holds, but for what a meta-predicate or a test of if-then-else may turn round."""
    for _, each in open_nodes(node):
        if each.text == "this cannot be followed further":
            yield each
        elif each.kind == "clause" and each.holds is False and not each.note:
            yield from (child for child in each.children if child.holds)


def test_an_explanation_agrees_with_its_query_and_changes_nothing(monkeypatch):
    random, seen = Random(int(os.environ.get("SEED", "1"))), Counter()
    monkeypatch.setattr(system_knowledge, "TUNING", TUNINGS["by fact"])
    for _ in range(PROGRAMS):
        writer = PrologWriter(random)
        guard = "few_variables(Term) :- term_variables(Term, Variables), Variables \\= [_, _ | _]."
        cases = [f"c{number}(X, Y, Z) :- {writer.goal(3)}." for number in range(4)]
        text = "\n".join([CLAUSES, guard, *writer.rules(), *cases])
        main = "use program as beliefs. exit = always. module main { if bel(catch(t1(_, _), _, true)) then print(a). }"
        with agentlang.load_text(goal_system(main, program_pl=text), max_inferences=20_000) as system:
            system.run()
            agent, before = system.agents["main"], behaviour(system.report())
            for query in ["t0(X, Y)", "t1(X, Y)", "t2(X, Y)", *(f"c{number}(X, Y, Z)" for number in range(4))]:
                seen[check_explanation(agent, query, text)] += 1
            assert behaviour(system.report()) == before
    assert min(seen[kind] for kind in ("holds", "fails", "error")) > PROGRAMS // 2, seen


def check_explanation(agent, query, text):
    """The query and each opened level are separate runs, and the last is compared with the answer itself."""
    try:
        answers, error = agent.query(query, 1), None
    except agentlang.RunError as raised:
        answers, error = [], raised.message
    if error and any(word in error for word in ("inferences", "cyclic", "overflow")):
        return "undefined"
    tree = opened(agent.explain(query), 12)
    assert (tree.holds, tree.kind == "error") == (bool(answers), error is not None), (query, text)
    assert not list(disagreements(tree)), (query, text, str(tree))
    if answers and all(isinstance(value, int) for value in answers[0].values()):
        assert tree.text == f"{query[:2]}({', '.join(map(str, answers[0].values()))})", (query, text)
    if not answers:
        assert tree.children, (query, text)
    return "error" if error else "holds" if answers else "fails"


@pytest.mark.parametrize("body", ["scanl(X, [], a, X)", "call(call, call, sub_atom, abc, 0, 1, _, X)"])
def test_a_meta_call_of_an_odd_shape_is_followed(body):
    with agentlang.load_text(goal_system("module main {}", f"p(X) :- {body}.")) as system:
        assert check_explanation(system.agents["main"], "p(X)", "") == "holds"
