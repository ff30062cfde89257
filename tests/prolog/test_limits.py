"""No agent takes the process down. Each case has a process of its own, since a crash would end the tests too."""

import json
import signal
import subprocess
import sys
import time

import pytest

import agentlang
from agentlang import native
from tests.prolog.calls import CLAUSES, with_each_argument_replaced
from tests.support import COMMAND, ROOT, command, goal_system, posix_only, report_of, single_file_system, write_files

MAKERS = """
left(0, 0) :- !.     left(N, X + 1) :- M is N - 1, left(M, X).
right(0, 0) :- !.    right(N, 1 + X) :- M is N - 1, right(M, X).
either(0, fail) :- !.    either(N, (fail ; X)) :- M is N - 1, either(M, X).
negated(0, true) :- !.   negated(N, not(X)) :- M is N - 1, negated(M, X).
shared(0, a) :- !.   shared(N, f(X, X)) :- M is N - 1, shared(M, X).
doubled(A) :- atom_concat(A, A, B), doubled(B).
long(0, A, A) :- !.  long(N, A, C) :- atom_concat(A, A, B), M is N - 1, long(M, B, C).
squared(N) :- M is N * N, squared(M).
"""
TOO_DEEP = f"deeper than the limit of {2_000 if sys.platform == 'win32' else 10_000:,}"


def limited(kind, most):
    if sys.platform == "win32":
        return None
    import resource

    return lambda: resource.setrlimit(getattr(resource, kind), (most, most))


def errors_of(tmp_path, program, *options, memory=2_500_000_000, other="plans: skip; skip; print(lives);"):
    write_files(tmp_path, {"main.mas": "a : a\nb : b", "a.2apl": program, "b.2apl": other})
    result = command("run", tmp_path, "--json", *options, preexec_fn=limited("RLIMIT_AS", memory))
    assert (result.returncode, "Traceback" in result.stderr) == (1, False), result.stderr[-1000:]
    agents = json.loads(result.stdout)["agents"]
    assert agents["b"]["prints"] == ["lives"]
    assert "a.2apl:" in agents["a"]["error"]
    return agents["a"]["error"]


@pytest.mark.parametrize(
    ("goal", "sentence"),
    [
        ("left(100000, T), assert(p(T))", TOO_DEEP),
        ("right(100000, T), write(T)", TOO_DEEP),
        ("either(100000, G), call(G)", TOO_DEEP),
        ("long(17, '(', A), term_to_atom(_, A)", TOO_DEEP),
        ("shared(100, T), nb_setval(k, T)", "larger than the limit"),
        ("doubled(a)", "larger than the limit"),
        ("format('~*c', [10000000000, 32])", "larger than the limit"),
        ("long(20, a, A), numlist(1, 9999, L), atomic_list_concat(L, A, _)", "larger than the limit"),
        (
            "long(22, a, A), findall(B, sub_atom(A, _, _, 0, B), _)",
            "atoms take more",
        ),
        ("_ is 9 ** (9 ** 9)", "an integer of more than"),
        ("_ is 1 << 10000000000", "an integer of more than"),
        ("squared(3)", "an integer of more than"),
    ],
)
def test_a_query_that_goes_beyond_a_limit_stops_its_agent(goal, sentence, tmp_path):
    assert sentence in errors_of(tmp_path, f"beliefs: {MAKERS} t :- {goal}. plans: B(t);")


@pytest.mark.parametrize(
    ("program", "sentence"),
    [
        (
            """plans: send(a, inform, m(1));
            pcrules: message(_, _, _, _, m(X)) <- true | [ send(a, inform, m(1)); send(a, inform, m(1)); ]""",
            "more plans than the limit",
        ),
        ("plans: [ while B(true) send(nobody, inform, m(1)); ]", "more messages in one round than the limit"),
        ("plans: f(3); pcrules: f(N) <- true | f(N * N);", "an integer of more than"),
        ("plans: f(a, 0); pcrules: f(X, 2500) <- true | +p(X); f(X, N) <- true | f(g(X, 1), N + 1);", "nests deeper"),
        (
            "plans: f(a, 0); pcrules: f(X, 99999) <- true | print(X); f(X, N) <- true | f(g(X, 1), N + 1);",
            "nests deeper",
        ),
        ("plans: f(a, 0); pcrules: f(X, 99999) <- true | +p(X); f(X, N) <- true | f(g(X), N + 1);", "nests deeper"),
        (
            "plans: f(_, 0); pcrules: f(X, 30) <- true | B(p(X)); f(X, N) <- true | f("
            + "g(" * 100
            + "X"
            + ", 1)" * 100
            + ", N + 1);",
            "nests deeper",
        ),
        (
            "plans: f(a, 0); pcrules: f(X, 99999) <- true | adopta(p(X)); f(X, N) <- true | f(g(X, 1), N + 1);",
            "nests deeper",
        ),
        ("plans: f(a, 0); pcrules: f(X, 40) <- true | +p(X); f(X, N) <- true | f(g(X, X), N + 1);", "larger than"),
        (
            f"beliefs: {MAKERS} wide(L) :- numlist(1, 9999, R), length(L, 9999), maplist(=(R), L). plans: B(wide(L));",
            "larger than",
        ),
    ],
    ids=["plans", "messages", "integer", "stored", "printed", "last argument", "open", "goal", "shared", "answer"],
)
def test_a_plan_that_goes_beyond_a_limit_stops_its_agent(program, sentence, tmp_path):
    assert sentence in errors_of(tmp_path, program)


@pytest.mark.skipif(native.status == "compiled", reason="compiled code has its limits built in")
@pytest.mark.parametrize(
    ("limit", "program", "sentence"),
    [
        (
            "plan.MAX_PLAN_DEPTH",
            "plans: f(); pcrules: f() <- true | { f(); skip; }",
            "nest deeper than the limit of 20",
        ),
        (
            "module_actions.MAX_MODULES",
            "plans: f(0); pcrules: f(N) <- atom_concat(m, N, M) | { create(other, M); f(N + 1); }",
            "more modules than the limit of 20",
        ),
    ],
)
def test_limits_that_take_long_to_reach(limit, program, sentence, monkeypatch):
    monkeypatch.setattr(f"agentlang.runtime.apl.{limit}", 20)
    error = report_of({"main.2apl": program, "other.2apl": "beliefs: p."}, 1000)["agents"]["main"]["error"]
    assert sentence in error
    assert "main.2apl:1:" in error


@pytest.mark.skipif(native.status != "compiled", reason="only compiled code aborts, and the source takes long")
@pytest.mark.parametrize(
    "program",
    [
        "plans: f(0); pcrules: f(N) <- true | { f(N + 1); skip; }",
        "plans: [ f(0); ] pcrules: f(N) <- true | { f(N + 1); skip; }",
    ],
    ids=["over rounds", "in one round"],
)
def test_a_limit_on_memory_stops_the_agent_that_holds_most(program, tmp_path):
    busy = "plans: f(0); pcrules: f(9000) <- true | print(lives); f(N) <- true | f(N + 1);"
    text = program.replace("f(N + 1)", f"f(N + 1, {'g(N), ' * 30}0)").replace("f(N)", f"f(N{', _' * 31})")
    start = f"f(0{', 0' * 31})"
    assert "limit on memory" in errors_of(tmp_path, text.replace("f(0)", start), memory=400_000_000, other=busy)


@pytest.mark.skipif(native.status != "compiled", reason="it takes long")
def test_a_belief_that_doubles_stops_its_agent():
    rule = "if bel(fib(A, B)) then delete(fib(A, B)) + insert(fib(B, A + B))."
    files = goal_system(f"use start as beliefs. module main {{ {rule} }}", start_pl="fib(0, 1).")
    assert "larger than the limit" in report_of(files)["agents"]["main"]["error"]


@pytest.mark.parametrize("megabytes", [1, 2])
@pytest.mark.parametrize("depth", [1200, 1990, 9900])
def test_a_small_c_stack_lowers_the_depth_that_prolog_allows(depth, megabytes, tmp_path):
    program = f"""beliefs: {MAKERS} t(T) :- left({depth}, T), term_to_atom(f(T), A), term_to_atom(_, A), assert(p(T)).
        deep(0, a) :- !. deep(N, f(T, b)) :- M is N - 1, deep(M, T).
        u :- deep({depth}, T), term_to_atom(T, A), term_to_atom(_, A).
        plans: B(u); B(t(T)); B(p(T)); adopta(g(T)); print(T);"""
    stack = limited("RLIMIT_STACK", megabytes * 1_000_000)
    result = command("run", write_files(tmp_path, {"main.2apl": program}), preexec_fn=stack)
    assert (result.returncode, "deeper than the limit" in result.stderr) in [(0, False), (1, True)]


@pytest.mark.parametrize(
    ("program", "place"),
    [
        ("beliefs: busy. plans: [ while B(busy) skip; ]", "main.2apl:1:"),
        ("plans: [ f(); ] pcrules: f() <- true | f();", "main.2apl:1:"),
        (
            goal_system("module main { }", init_mod2g="exit = never. module init { if true then log(a). }"),
            "init.mod2g:1:",
        ),
        (
            single_file_system(
                "init module { program { if true then m. } } main module { } module m [exit = never] { }"
            ),
            "main.goal:1:",
        ),
    ],
)
def test_a_limit_on_rounds_stops_a_loop_within_one_round(program, place, monkeypatch):
    if native.status != "compiled":
        monkeypatch.setattr("agentlang.runtime.clock.LEAST_STEP_LIMIT", 1000)
    error = report_of(program, max_rounds=5)["agents"]["main"]["error"]
    assert "steps within one round" in error
    assert place in error


def test_without_a_limit_on_rounds_a_round_may_be_long(monkeypatch):
    monkeypatch.setattr("agentlang.runtime.clock.LEAST_STEP_LIMIT", 10)
    program = "plans: [ f(0); ] pcrules: f(999) <- true | print(done); f(N) <- true | f(N + 1);"
    with agentlang.load_text(program) as system:
        system.step()
        assert system.agents["main"].prints == ["done"]


@pytest.mark.parametrize("number", ["nan", "inf"])
def test_an_error_can_name_a_number_that_is_not_finite(number):
    error = report_of(f"beliefs: t :- X is {number}, arg(1, X, _). plans: B(t);")["agents"]["main"]["error"]
    assert "expected compound but found" in error


EACH_CALL = """
import sys, agentlang
from tests.support import goal_system
queries = sys.stdin.read().splitlines()
with agentlang.load_text(goal_system("module main { }", sys.argv[1]), max_inferences=500_000) as system:
    for query in queries:
        print(query, flush=True)
        try:
            system.agents["main"].query(query, limit=1)
        except agentlang.RunError:
            pass
"""


@pytest.mark.parametrize("maker", ["left(40000, _T)", "right(40000, _T)", "negated(40000, _T)", "_T = f(_T)"])
def test_no_built_in_crashes_on_a_deep_or_cyclic_term(maker):
    calls = [
        *with_each_argument_replaced("_T"),
        "assert(p(_T))",
        "assert((q :- _T))",
        "prove(_T, 9)",
        "prove(p(_T), 9)",
    ]
    queries = [f"{maker}, \\+ \\+ {call}" for call in calls]
    script = [sys.executable, "-c", EACH_CALL, CLAUSES + MAKERS]
    result = subprocess.run(script, input="\n".join(queries), cwd=ROOT, capture_output=True, text=True)
    assert (result.returncode, result.stdout.splitlines()[-1]) == (0, queries[-1]), result.stderr[-300:]


@pytest.mark.parametrize(
    "maker",
    [
        *("atom_codes(A, [97, 0, 27, 0xFFFF, 0x10FFFF])", "atom_codes(A, [0xD800])", "char_code(A, 0xDFFF)"),
        *(
            "format(atom(A), '~c', [0xD800])",
            "term_to_atom(A, '\\'\\\\xD800\\\\\\'')",
            "char_type(A, to_lower(0xD800))",
        ),
    ],
)
@pytest.mark.parametrize("options", [["--json"], ["--trace", "--stats", "--cache", "facts"]], ids=["json", "trace"])
def test_no_character_causes_a_traceback(maker, options, tmp_path):
    program = f"""beliefs: c(A) :- {maker}, write(A), nl.
    plans: B(c(A)); print(A); +p(A); B(p(A)); B(T =.. [A, A]); +q(T); adopta(g(A));
        send(main, inform, m(T)); B(throw(A));"""
    write_files(tmp_path, {"main.2apl": program})
    result = command("run", tmp_path, "--trace-file", tmp_path / "trace", *options)
    assert (result.returncode, "Traceback" in result.stderr) == (1, False), result.stderr
    assert "main stopped: " in result.stderr
    assert all(json.loads(line) for line in (tmp_path / "trace").read_text().splitlines())


@pytest.mark.parametrize(
    "maker",
    [
        *("atom_codes(A, [0xD800])", "char_code(A, 0xDFFF)", "name(A, [97, 0xDBFF])", "atom_string(A, [0xD800])"),
        *("atom_chars(A, [0xD800])", "normalize_space(atom(A), [0xD800])", "format(chars([A]), '~s', [[0xD800]])"),
    ],
)
def test_a_surrogate_is_an_error_where_it_is_made(maker):
    program = f"beliefs: c(A) :- {maker}. beliefupdates: {{ c(A) }} Keep() {{ c(A), p(A) }} plans: Keep();"
    assert "Prolog error" in report_of(program)["agents"]["main"]["error"]


def test_a_limit_that_strikes_while_a_library_loads_harms_nobody(tmp_path):
    program = "beliefs: t(X) :- G = distinct(X, member(X, [1])), G. plans: B(t(X)); print(X);"
    result = command("run", write_files(tmp_path, {"main.2apl": program}), "--max-inferences", 2000)
    assert result.stdout.startswith("[main] 1")


@posix_only
def test_ctrl_c_ends_a_run_inside_arithmetic_that_cannot_be_stopped(tmp_path):
    program = "beliefs: t :- M is 2 ** 100000 + 1, _ is powm(3, M, M). plans: print(started); B(t);"
    write_files(tmp_path, {"main.2apl": program})
    with subprocess.Popen(
        [COMMAND, "run", tmp_path, "--realtime"], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as run:
        try:
            assert b"started" in run.stdout.readline()
            time.sleep(0.5)
            run.send_signal(signal.SIGINT)
            assert run.wait(60) == 130
        finally:
            run.kill()
