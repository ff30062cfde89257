import pytest

from agentlang.compiler.loading import compile_path
from tests.support import command, write_files

# Figure 2 of Dastani and van Zee, "Belief Caching in 2APL".
FIGURE_2 = """
beliefs:
  dist(50).
  new_speed(X) :- X is int(random(10)).
  fuel(1000).
  enough_fuel(X) :- fuel(Y), X =< Y.
beliefupdates:
  { dist(X) and fuel(F) } Forward(Y) { not dist(X), not fuel(F), dist(X - Y), fuel(F - Y) }
  { dist(X) and fuel(F) } Backward(Y) { not dist(X), not fuel(F), dist(X + Y), fuel(F - Y) }
goals: driveForward(5).
pgrules:
  driveForward(Speed) <- enough_fuel(Speed) and dist(D) | {
    Forward(Speed);
    if B(D <= 0 and new_speed(NewSpeed)) { dropgoal(driveForward(Speed)); adopta(driveBackward(NewSpeed)); }
  }
"""


def test_deps_gives_the_papers_set_and_marks_new_speed_volatile(tmp_path):
    output = command("deps", write_files(tmp_path, {"main.2apl": FIGURE_2})).stdout
    assert (
        "12:26: enough_fuel(Speed) and dist(D)\n"
        "  depends on      dist/1, enough_fuel/1, fuel/1\n"
        "  invalidated by  Forward/1 (main.2apl:8), Backward/1 (main.2apl:9)\n"
    ) in output
    assert "new_speed(NewSpeed)\n  depends on      new_speed/1\n  volatile " in output
    assert "new_speed/1 is volatile: it reaches random/1" in output
    dot = command("deps", tmp_path, "--dot").stdout
    assert dot.startswith("digraph")
    assert '"update Forward/1" -> "fuel/1";' in dot


@pytest.mark.parametrize(
    ("body", "reads", "impure"),
    [
        ("\\+ a, not(b), (c -> d ; e)", "a/0 b/0 c/0 d/0 e/0", ""),
        ("findall(X, a(X), L), setof(X, Y^b(X, Y), L), forall(c, d)", "a/1 b/2 c/0 d/0", ""),
        ("call(a, 1, 2), maplist(b(1), L), aggregate_all(count, c, N)", "a/2 b/2 c/0", ""),
        ("call(findall, X, a(X), L), maplist([X]>>b(X), L)", "a/1 b/1", ""),
        ("prove(a(X), 3), X = b(c)", "a/1", ""),
        ("G = a, G", "any belief", ""),
        ("X is Y + 1, member(X, L)", "", ""),
        ("X is 1 + rand", "", "rand/0"),
        ("assert(a), write(b), time(T)", "", "assert/1 time/1 write/1"),
    ],
)
def test_the_set_is_closed_over_rules(body, reads, impure, tmp_path):
    program = f"beliefs: top :- middle. middle :- {body}. plans: B(top);"
    theory = compile_path(write_files(tmp_path, {"main.2apl": program})).agents[0].theory
    found = theory.graph.of_site(theory.sites.conditions[0].site)
    assert " ".join(sorted({str(each) for each in found.reads} - {"top/0", "middle/0"})) == reads
    assert " ".join(sorted(found.impure)) == impure
