"""What `check` says of the commonest slips, and that it says nothing untrue."""

import json
import random
import re
from pathlib import PurePath

import pytest

import agentlang
from agentlang import files
from agentlang.analysis.findings import analyse
from agentlang.analysis.percepts import percepts_of
from agentlang.compiler import warnings
from agentlang.errors import LoadError, Source
from agentlang.syntax.apl.program import parse_program
from agentlang.syntax.goal.reading import parse_module
from agentlang.syntax.prolog import parse_goal_clauses
from agentlang.syntax.scanner import masked
from tests.support import EXAMPLES, command, goal_system, single_file_system, write_files

PAIR = "define a as agent { use main as main. } launchpolicy { launch a with number = 2. }"
IN_WUMPUS = 'use "wumpus" as environment. define a as agent { use main as main. } launchpolicy { when * launch a. }'


def found(folder, texts):
    findings = analyse(write_files(folder, texts), {}, trusted=True)
    return [
        (PurePath(each.position.file).name, each.position.line, each.message)
        for each in findings.errors or findings.warnings
    ]


@pytest.mark.parametrize(
    ("texts", "places"),
    [
        (
            goal_system(
                "module main {\nif bel(a) print(a).\nif bel(b then {\n"
                " if true then print(c)\n if true then d(,).\n}\n}",
                "p(1.\nq(2).\nr :- q(2)\ns :- , t.\n",
            ),
            {"main.mod2g": [2, 3, 4, 5], "kb.pl": [1, 4, 4]},
        ),
        (
            {
                "a.2apl": "beliefs:\np(.\nq.\nbeliefupdates:\n{} up() {}\n{} Up( {}\n"
                "plans:\na() b();\nc(;\npcrules:\na() <- | skip;\nb() <- true | {\n skip\n}\nc() <- true | skip;"
            },
            {"a.2apl": [2, 5, 6, 8, 9, 11, 13]},
        ),
        (
            single_file_system("main module {\nbeliefs {\np(a b).\nq(]).\n}\nprogram {\nif true print(a).\n}\n}"),
            {"main.goal": [3, 4, 7]},
        ),
    ],
)
def test_all_syntax_errors_of_all_files_are_told(texts, places, tmp_path):
    assert [each[:2] for each in found(tmp_path, texts)] == [(name, line) for name in places for line in places[name]]


@pytest.mark.parametrize(
    ("suffix", "read"), [("pl", parse_goal_clauses), ("mod2g", parse_module), ("2apl", parse_program)]
)
def test_one_slip_gives_one_error(suffix, read):
    chance, counts = random.Random(0), []
    for path in sorted(EXAMPLES.glob(f"*/*.{suffix}")):
        text = files.read_source(path).text
        marks = list(re.finditer(r"[(),.;|\[\]{}]", masked(text, slash_comments=suffix == "2apl")))
        for mark in chance.sample(marks, min(3, len(marks))):
            try:
                read(Source("", text[: mark.start()] + chance.choice(" ),") + text[mark.end() :]))
            except LoadError as error:
                counts.append(len(error.others))
    assert set(counts) == {0}


def with_rule(rule, knowledge="", mas=PAIR):
    return goal_system(f"module main {{ {rule} }}", knowledge, main_mas2g=mas)


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (with_rule("", "last([_|Tail], X) :- last(Tial, X)."), "Tail and Tial each occur only once"),
        (with_rule("", "last([_|_Tail], X) :- last(_, X)."), None),
        ({"a.2apl": "beliefs: n(1). p(X) :- n(Y), X > 0."}, "Y occurs only once"),
        (with_rule("if percept(gliter) then print(a).", mas=IN_WUMPUS), "never gives gliter/0; did you mean glitter/0"),
        (with_rule("if percept(time(_, _)) then print(a).", mas=IN_WUMPUS), "never gives time/2"),
        (with_rule("if percept(time(T), T > 1), percept(timer(a, _)) then print(a).", mas=IN_WUMPUS), None),
        (
            {"main.mas": "a : a @grid", "a.2apl": "pcrules: event(bomAt(_, _), grid) <- true | skip;"},
            "never gives bomAt/2",
        ),
        (with_rule("if sent(hi) then allother.send(hi)."), "a bare sent hears only"),
        (with_rule("if sent(hi) then all.send(other)."), "a bare sent hears only"),
        (with_rule("if sent(hi) then (a).send(hi)."), None),
        (with_rule("if (_).sent(X), sent(hi) then self.send(X)."), None),
        (with_rule("if true then (allother).send(hi)."), "write allother.send(...) without the brackets"),
        (with_rule("if (all).sent(hi) then print(a)."), "write all.sent(...) without the brackets"),
        (with_rule("", ":- op(700, xfx, likes).\nann likes tea."), "op/3 is not supported, so likes is no operator"),
        ({"a.2apl": "beliefs: :- op(700, xfx, [is_a, has]).\nann has tea."}, "so has is no operator"),
        ({"a.2apl": "beliefs: :- op(700, xfx, likes)."}, "the directive op is not supported"),
        (goal_system("use kb.pl as beliefs. module main {}"), "write kb without its extension"),
        (with_rule("", mas=IN_WUMPUS.replace('"wumpus"', "w.py")), 'write "w.py" in quotes'),
        ({"a.2apl": "beliefs: half(A, H) :- H is A // 2.\nn(1)."}, "// starts a comment"),
        (
            {"a.2apl": "plans: [\nB(H is 7 // 2);\nprint(H); ]"},
            "// starts a comment",
        ),
        ({"a.2apl": "plans: print(a // it is a comment\n;"}, "never closed"),
        ({"a.2apl": "beliefupdates: { n(D) } Turn() { n((D + 1) mod 4) }"}, "stored as a term"),
        ({"a.2apl": "beliefs: n(1). plans: B(n(D)); +n(-D);"}, "write 0 - X"),
        ({"a.2apl": "beliefs: n(1). plans: B(n(D)); +n(-1); +n(D - 1);"}, None),
    ],
)
def test_a_message_names_the_real_cause(texts, words, tmp_path):
    messages = [message for _, _, message in found(tmp_path, texts)]
    assert [words and words in each for each in messages] == [True] * bool(words), messages


@pytest.mark.parametrize(
    ("example", "parameters"),
    [
        *((name, {}) for name in ("blocks-goal", "wumpus-goal", "elevator", "mars", "bombs", "directory")),
        *(("bw4t", {"version": version}) for version in ("2", "3.8.5", "3.9.1")),
    ],
)
def test_the_known_percepts_are_all_that_a_bundled_world_gives(example, parameters):
    with agentlang.load(EXAMPLES / example, parameters=parameters) as system:
        [world] = system.environments.values()
        given = [each for agent in system.agents for each in world.percepts_on_change(agent)]
        emit, world.emit = world.emit, lambda event, *agents: (given.append(event), emit(event, *agents))
        for _ in range(40):
            system.step()
            given += [
                each for agent in system.agents for each in (*world.percepts(agent), *world.percepts_on_change(agent))
            ]
    kinds = {(each, 0) if isinstance(each, str) else (each[0], len(each) - 1) for each in given}
    assert kinds
    assert kinds <= percepts_of(type(world).__name__)


def test_suggestions_take_a_bounded_number_of_comparisons(tmp_path, monkeypatch):
    calls, compare = [], warnings.did_you_mean
    monkeypatch.setattr(warnings, "did_you_mean", lambda *arguments: calls.append(1) or compare(*arguments))
    monkeypatch.setattr(warnings, "_MOST_COMPARISONS", 300)
    rules = "".join(f"if bel(othr{number}(X)) then print(X).\n" for number in range(200))
    told = found(tmp_path, with_rule(rules, "".join(f"other{number}(1).\n" for number in range(200))))
    assert (len(told), "did you mean other0/1" in told[0][2], len(calls) < 2000) == (200, True, True)


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        ({"a.2apl": "beliefupdates: {} Move(To) { at(T0) } plans: Move(a);"}, "T0 has no value here"),
        (with_rule("if true then (allother).send(hi) + exit-module."), "without the brackets"),
        (
            single_file_system("main module { program { if true then self.send(hi) + print(a). } }"),
            "stays in the mailbox",
        ),
    ],
)
def test_a_run_warns_too(texts, words, tmp_path):
    assert words in command("run", write_files(tmp_path, texts), "--max-rounds=5").stderr


def test_a_load_error_is_json_too(tmp_path):
    result = command("run", "a.2apl", "--json", cwd=write_files(tmp_path, {"a.2apl": "plans: ("}))
    report = {"format": 1, "stopped": "error", "error": "a.2apl:1:8: this '(' is never closed"}
    assert (result.returncode, json.loads(result.stdout)) == (2, report)
