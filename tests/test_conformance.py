"""Each folder with an expected.json is a program that states its own result.

Those in cases/goal-recorded state what GOAL 2.2.0 itself did with them.
"""

import json
from contextlib import closing

import pytest

from agentlang.cache.settings import CacheSettings
from agentlang.compiler.loading import compile_path
from agentlang.runtime.options import Options
from agentlang.runtime.run import Run
from benchmarks.harness import sized
from tests.support import MODES, ROOT

CASES = sorted(path.parent for path in (ROOT / "tests/cases").rglob("expected.json"))
WORKLOADS = sorted(path.parent for path in (ROOT / "benchmarks/workloads").rglob("expected.json"))
CACHES = [*map(CacheSettings, MODES), *(CacheSettings(mode, size=1, verify=True) for mode in ("flags", "facts"))]


def predicate(fact):
    name, _, arguments = fact.partition("(")
    depth, arity, quoted = 0, int(bool(arguments)), False
    for char in arguments:
        quoted ^= char == "'"
        if not quoted:
            depth += (char in "([{") - (char in ")]}")
            arity += char == "," and depth == 0
    return name, arity


def check(case, compiled, cache):
    with closing(Run(compiled, Options(cache))) as run:
        run.advance(100_000)
        agents = run.agent_reports()
    # The order of beliefs counts within a predicate in 2APL, and not at all in GOAL.
    order = None if (case / "main.mas2g").exists() else predicate
    stated = json.loads((case / "expected.json").read_text())
    assert any(agent["error"] for agent in agents.values()) == (stated.get("status") == 1)
    for name, expected in stated["agents"].items():
        for field, wanted in expected.items():
            if field == "beliefs":
                assert sorted(agents[name][field], key=order) == sorted(wanted, key=order), cache
            else:
                assert agents[name][field] == wanted, cache


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(case):
    compiled = compile_path(case)
    for cache in CACHES:
        check(case, compiled, cache)


@pytest.mark.parametrize("cache", MODES)
@pytest.mark.parametrize("workload", WORKLOADS, ids=lambda workload: workload.name)
def test_workload(workload, cache, tmp_path):
    case = sized(workload.name, None, tmp_path)
    check(case, compile_path(case), CacheSettings(cache))


def test_the_cases_are_there():
    assert len(CASES) >= 220
    assert len(WORKLOADS) == 5
