"""A GOAL agent gives the answers of plain SWI-Prolog, in its order and with its errors."""

import ast
import math
import os
import subprocess
from collections import Counter
from pathlib import Path
from random import Random

import agentlang
from agentlang.compiler.builtins import Kind
from agentlang.compiler.dialects import GOAL
from agentlang.knowledge import system_knowledge
from tests.knowledge.tunings import TUNINGS
from tests.prolog.calls import CALLS, written
from tests.prolog.programs import MemoWriter, PrologWriter, with_cases
from tests.support import MODES, goal_system, swipl

PROGRAMS = int(os.environ.get("PROGRAMS", "200"))  # 20000 makes it a long run


def answers_of_swipl(programs):
    def quoted(text):
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

    given = "".join(f"program({quoted(text)}, {count}).\n" for text, count in programs)
    command = [swipl(), "-f", "none", Path(__file__).with_name("oracle.pl")]
    result = subprocess.run(command, input=given, capture_output=True, text=True, timeout=60 + PROGRAMS)
    assert (result.returncode, len(result.stdout.splitlines())) == (0, len(programs)), result.stderr
    return [ast.literal_eval(line) for line in result.stdout.splitlines()]


def answers_of_agent(text, count, cache, totals=None):
    rules = "".join(f"if bel(case{case}(Out)) then insert(out({case}, Out))." for case in range(1, count + 1))
    main = f"use program as beliefs. exit = always. order = linearall. module main {{ {rules} }}"
    with agentlang.load_text(goal_system(main, program_pl=text), cache=cache) as system:
        system.run()
        if totals is not None:
            totals.update(system.report()["queries"])
        outcomes = [fact[2] for fact in system.agents["main"].beliefs if fact[0] == "out"]
        return outcomes + [error.message for error in system.errors]


def exact(value):
    """Python finds 1 and 1.0 equal."""
    if isinstance(value, list | tuple):
        return type(value)(map(exact, value))
    if isinstance(value, float):
        return value.hex() if math.isfinite(value) else ...
    return value


def differences(programs, random):
    for (text, _), expected in zip(programs, answers_of_swipl(programs), strict=True):
        found = answers_of_agent(text, len(expected), random.choice(MODES))
        for case, wanted in enumerate(expected):
            yield text, case + 1, wanted, found[case] if case < len(found) else None
            if exact(found[case : case + 1]) != exact([wanted]):
                break


def test_generated_programs():
    random, seen, wrong = Random(int(os.environ.get("SEED", "1"))), Counter(), []
    programs = [PrologWriter(random).program() for _ in range(PROGRAMS)]
    for text, case, wanted, found in differences(programs, random):
        seen["no answer" if not wanted else "error" if wanted[-1][0] == "raised" else "answers"] += 1
        if exact(found) != exact(wanted):
            rules = [line for line in text.splitlines() if line.startswith((f"case{case}(", *["t"] * (case > 4)))]
            wrong.append("\n".join([*rules, f"SWI-Prolog: {wanted}", f"agentlang:  {found}"]))
    print(seen)
    assert not wrong, f"{len(wrong)} differ:\n\n" + "\n\n".join(sorted(wrong, key=len)[:40])
    assert min(seen[kind] for kind in ("no answer", "error", "answers")) > PROGRAMS


def test_generated_programs_under_the_memo(monkeypatch):
    random, totals = Random(int(os.environ.get("SEED", "1"))), {name: Counter() for name in TUNINGS}
    programs = [MemoWriter(random).program() for _ in range(PROGRAMS // 4)]
    for (text, _), expected in zip(programs, answers_of_swipl(programs), strict=True):
        for name, tuning in TUNINGS.items():
            monkeypatch.setattr(system_knowledge, "TUNING", tuning)
            assert exact(answers_of_agent(text, len(expected), "auto", totals[name])) == exact(expected), (name, text)
    print(totals)
    assert all(totals[name]["memo_hits"] > len(programs) for name in ("by predicate", "by fact"))


def test_aggregates_with_an_unusual_result_argument():
    goals = ["aggregate_all(min(1, W), Z, Z)", "aggregate_all(count, W, r(_, W), [1, 2])"]
    compared = list(differences([(with_cases(goals), 2)], Random(1)))
    assert [found for *_, found in compared] == [[], [("raised", ("type_error", "integer", [1, 2]))]]
    assert all(wanted == found for *_, wanted, found in compared)


def test_each_sample_call_succeeds_in_both():
    failing = ("fail", "false", "string", "cyclic_term", "throw")
    goals = [written(*call) for call in CALLS if call[0] not in failing]
    programs = [(with_cases([goal]), 1) for goal in goals]
    wrong = [
        (goal, wanted, found)
        for goal, program, wanted in zip(goals, programs, answers_of_swipl(programs), strict=True)
        if (found := answers_of_agent(*program, "flags")) != wanted or not found[0] or found[0][0][0] != "v"
    ]
    assert not wrong, "\n".join(map(str, wrong))


def test_each_pure_built_in_has_a_sample_call():
    control = {
        (",", 2),
        (";", 2),
        ("->", 2),
        ("*->", 2),
        ("\\+", 1),
        ("!", 0),
        ("|", 2),
        ("^", 2),
        ("repeat", 0),
        ("prove", 2),
    }
    pure = {key for key, builtin in GOAL.builtins.items() if builtin.kind not in (Kind.IMPURE, Kind.REFUSED)}
    assert pure - {(name, len(arguments)) for name, arguments in CALLS} == control
