"""A damaged program is refused, or runs, or stops an agent; it never gives a traceback. MUTANTS=20000 runs longer."""

import os
import re
from collections import Counter
from contextlib import closing
from random import Random

from agentlang.analysis.checking import check
from agentlang.compiler.loading import compile_path
from agentlang.errors import LoadError
from agentlang.runtime.options import Options
from agentlang.runtime.run import Run
from tests.support import ROOT, verdict_of, write_files

MUTANTS = int(os.environ.get("MUTANTS", "1200"))
TOKEN = re.compile(r"//.*|%.*|\s+|\w+|<-|:-|\S")
SPARE = [*"(){}[];.,|'\"_-/:@!\\", "X", "0", "1.5", "[]", "not", "true", "a()", "1/0", "\0", "é", "if", "B", "all"]


class _Endless(BaseException):
    pass


def mutated(text, random):
    tokens = [token for token in TOKEN.findall(text) if not token.startswith(("//", "%"))] or [" "]
    for _ in range(random.choice([1, 1, 2])):
        place = random.choice([place for place, token in enumerate(tokens) if token.strip()] or [0])
        # A word for a word mostly still parses, and so reaches the compiler and the run.
        words = [token for token in tokens if token.isalnum()] or SPARE
        like = [random.choice(words + SPARE[-13:])] * 6 * tokens[place].isalnum()
        tokens[place] = random.choice(["", random.choice(SPARE), tokens[place] * 2, random.choice(tokens), *like])
    return "".join(tokens)


def outcome(folder):
    seen = []

    def watch(event):
        seen.append(event)
        if len(seen) > 3000:
            raise _Endless

    def attach(run):
        run.set_listeners([watch])
        run.on_long_query = lambda: watch(None)

    try:
        if (folder / "main.test2g").exists():
            verdict_of(folder / "main.test2g", Options(max_inferences=50_000, max_rounds=40), attach)
            return "tested"
        compiled = compile_path(folder)
        for warning in check(compiled, {}):
            warning.render()
        with closing(Run(compiled, Options(max_inferences=50_000))) as run:
            attach(run)
            run.advance(40)
            run.report()
            for error in run.errors() + run.complaints():
                assert error.position, error
            for agent in run.agents.values():
                agent.intentions()
            return "stopped an agent" if run.errors() else "ran"
    except LoadError as error:
        error.render()
        return "refused"
    except _Endless:
        return "endless"


def test_no_mutant_gives_a_traceback(tmp_path):
    random, outcomes = Random(int(os.environ.get("SEED", "1"))), Counter()
    cases = sorted(path.parent for path in (ROOT / "tests/cases").rglob("*.json"))
    for _ in range(MUTANTS):
        case = random.choice(cases)
        texts = {path.name: path.read_text() for path in sorted(case.iterdir()) if path.suffix != ".json"}
        [victim] = random.choices(list(texts), [len(text) for text in texts.values()])
        texts[victim] = mutated(texts[victim], random)
        try:
            outcomes[outcome(write_files(tmp_path / case.name, texts))] += 1
        except Exception as error:
            error.add_note(f"{case.name}/{victim}:\n{texts[victim]}")
            raise
    assert min(outcomes["refused"], outcomes["ran"]) > MUTANTS / 10, outcomes
    assert outcomes["stopped an agent"]
    assert outcomes["tested"]
