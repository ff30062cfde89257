"""A test passes only if all went well, and ends whatever the agents do."""

import json
import signal
import subprocess

import pytest

from agentlang.test2g import running
from tests.support import COMMAND, command, goal_system, posix_only, verdict_of, write_files

WORKER = "module main { if bel(not(done)) then insert(done). }"
TEST = "use main as mas. timeout = 1. test main with in { eventually bel(done). } main { do main. }"
IN_WORLD = 'use "w.py" as environment. define main as agent { use main as main. } launchpolicy { when * launch main. }'
WITH_MATE = """define main as agent { use main as main. } define mate as agent { use mate as main. }
launchpolicy { launch main, mate. }"""


def system(folder, main=WORKER, test=TEST, **more):
    return write_files(folder, goal_system(main, **more) | {"t.test2g": test}) / "t.test2g"


def world(body):
    return {"main_mas2g": IN_WORLD, "w_py": f"import asyncio\nfrom agentlang import *\nclass W(Environment):\n{body}"}


@pytest.mark.parametrize(
    "others",
    [
        {"main_mas2g": WITH_MATE, "mate_mod2g": "module mate { if bel(_ is 1 / 0) then print(a). }"},
        world(" def tick(self): 1 / 0"),
    ],
)
def test_an_error_of_a_teammate_or_of_the_world_fails(others, tmp_path):
    verdict = verdict_of(system(tmp_path, **others))
    assert (verdict.passed, verdict.agents["main"].passed, "zero" in verdict.errors[0].message) == (False, True, True)


@pytest.mark.parametrize(
    ("main", "test", "words"),
    [
        (WORKER, "test main with post { bel(a) } main { do main. }", "its post was not asked"),
        (WORKER, "test main with in { bel(a) leadsto bel(b). } main { do main. }", "the right was not asked"),
        (WORKER, "main { do main until bel(a). }", "this until never held"),
        (WORKER, "main { do main. }", "no condition"),
        ("module main { if bel(a) then print(a). }", "test main with in { never bel(a). } main { do main. }", "acted"),
    ],
)
def test_what_was_never_asked_fails_only_strictly(main, test, words, tmp_path):
    verdict = verdict_of(system(tmp_path, main, f"use main as mas. {test}"))
    assert (verdict.passed, verdict.has_passed(strictly=True)) == (True, False)
    assert [words in each.message for each in verdict.unasked] == [True]


@pytest.mark.parametrize(
    "files",
    [
        {"init_mod2g": "exit = noaction. module init { if true then insert(ready). }"},
        {"main": "module main { if bel(repeat, fail) then print(a). }"},
        {
            "main_mas2g": WITH_MATE.replace("mate as main", "mate as init"),
            "mate_mod2g": "exit = never. module mate { if true then insert(a). }",
        },
    ],
)
def test_a_timeout_ends_a_loop_within_one_round(files, tmp_path, monkeypatch):
    monkeypatch.setattr(running, "_LEAST_REAL_SECONDS", 0.3)
    agent = verdict_of(system(tmp_path, test=TEST.replace("= 1", "= 0.3"), **files)).agents["main"]
    assert (agent.timed_out, "round 1 had not ended" in agent.error.message) == (True, True)


def test_a_timeout_ends_a_slow_action_whose_postcondition_then_does_not_hold(tmp_path, monkeypatch):
    monkeypatch.setattr(running, "_LEAST_REAL_SECONDS", 0.2)
    files = world(" @action\n async def go(self, agent): await asyncio.sleep(1000)")
    main, acts = "use acts. module main { if true then go. }", "define go with pre { true } post { done }"
    agent = verdict_of(system(tmp_path, main, TEST.replace("= 1", "= 0.2"), acts_act2g=acts, **files)).agents["main"]
    assert (agent.timed_out, agent.error, len(agent.failures)) == (True, None, 1)


def test_each_seed_gets_a_verdict_and_the_first_failure_is_recorded(tmp_path):
    main = "exit = always. order = random. module main { if true then insert(done). if true then insert(other). }"
    path, recording = system(tmp_path, main), tmp_path / "failed.rec"
    result = command("test", path, "--seeds=0..7", "--json", "--record", recording)
    verdicts = {each["seed"]: each["verdict"] for each in json.loads(result.stdout)["tests"]}
    assert (result.returncode, list(verdicts), set(verdicts.values())) == (1, list(range(8)), {"passed", "failed"})
    assert json.loads(command("why", recording, "other", "--json").stdout)["holds"]
    for name, status in (("why", 0), ("run", 1)):
        result = command(name, recording)
        assert (result.returncode, "main fails: eventually bel(done)" in result.stdout) == (status, True)


@posix_only
def test_ctrl_c_prints_the_verdicts_so_far(tmp_path):
    system(tmp_path / "a")
    system(
        tmp_path / "b",
        "module main { if true then go. }".replace("module", "use acts. module"),
        TEST.replace("timeout = 1.", ""),
        acts_act2g="define go with pre { true } post { true }",
        **world(" def setup(self): print('up', flush=True)\n @action\n def go(self, agent): pass"),
    )
    with subprocess.Popen(
        [COMMAND, "test", tmp_path, "--json"], text=True, stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        while process.stderr.readline() not in ("up\n", ""):
            pass
        process.send_signal(signal.SIGINT)
        report = json.loads(process.communicate(timeout=60)[0])
    assert (process.returncode, report["verdict"], report["interrupted"]) == (130, "error", True)
    assert [each["verdict"] for each in report["tests"]] == ["passed"]
