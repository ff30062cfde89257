"""agentlang test."""

import json
import os

import pytest

from agentlang.cache.settings import CacheSettings
from agentlang.errors import LoadError
from agentlang.runtime.options import Options
from tests import support
from tests.support import EXAMPLES, MODES, ROOT, command, goal_system, write_files

CASES = sorted(path.parent for path in (ROOT / "tests/cases").rglob("verdict.json"))
COUNTER = goal_system(
    """use acts. use start as beliefs. module main {
        if bel(n(N), N < 3, M is N + 1) then delete(n(N)) + insert(n(M)) + tick(M) + (main).send(m(M)). }""",
    acts_act2g="define tick(N) as internal with pre { true } post { ticked(N) }",
    start_pl="n(0).",
    event_mod2g="module event { if sent(m(0)) then print(never). }",
    once_mod2g="module once(X) { if true then insert(seen(X)). }",
    fault_mod2g="module fault { if bel(_ is 1 / 0) then print(a). }",
    nap_mod2g="module nap { if true then sleep(5000) + insert(awake). }",
)


def verdict_of(text, folder, max_rounds=None):
    write_files(folder, COUNTER | {"main.test2g": f"use main as mas. use once, fault, nap.\n{text}"})
    return support.verdict_of(folder / "main.test2g", Options(CacheSettings(verify=True), max_rounds=max_rounds))


@pytest.mark.parametrize("cache", MODES)
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
def test_case(case, cache):
    verdict = support.verdict_of(case / "main.test2g", Options(CacheSettings(cache)))
    expected = json.loads((case / "verdict.json").read_text())
    assert verdict.passed == (expected["verdict"] == "passed")
    for name, agent in expected["agents"].items():
        failed = [(each.requirement.at.line, each.bindings) for each in verdict.agents[name].failures]
        if "failed" in agent:  # a recording of the original has the verdict alone
            assert failed == [(each["line"], each.get("bindings", [])) for each in agent["failed"]]
        assert verdict.agents[name].timed_out == agent["timed_out"]


@pytest.mark.parametrize(
    ("condition", "failure"),
    [
        ("eventually done(tick(3))", None),
        ("eventually done(send(m(2)))", None),
        ("done(tick(N)) leadsto self.sent(m(N))", None),
        ("never bel(ticked(N)), done(tick(N)), bel(N > 3)", None),
        ("never done(tick(N)), bel(N > 1)", ("tick(2)", [{"N": "2"}])),
        ("always not(done(tick(1)))", ("tick(1)", [])),
        ("always bel(n(_))", ("delete(n(0))", [])),
        ("bel(ticked(N)) leadsto bel(n(M), M > N)", ("tick(3)", [{"N": "3"}])),
        ("eventually bel(n(4))", ("the timeout", [])),
    ],
)
def test_a_failure_has_its_action_and_its_bindings(condition, failure, tmp_path):
    failures = verdict_of(f"test main with in {{ {condition}. }} main {{ do main. }}", tmp_path).agents["main"].failures
    assert [(each.checkpoint.description, each.bindings) for each in failures] == [failure] * bool(failure)


def test_until_abandons_a_do_in_the_middle_of_its_actions(tmp_path):
    text = "test once(X) with pre { bel(n(1)), not(bel(ticked(_))) } main { do main until bel(n(1)). do once(a). }"
    verdict = verdict_of(text, tmp_path)
    assert (verdict.passed, verdict.warnings, verdict.rounds) == (True, [], 1)


def test_a_module_can_be_named_by_its_file(tmp_path):
    (tmp_path / "file.mod2g").write_text("module header { }")
    assert not verdict_of("use file. test file with pre { bel(fail) } main { do header. }", tmp_path).passed


def test_an_error_fails_and_skips_the_later_dos(tmp_path):
    verdict = verdict_of("test once(X) with pre { true } main { do fault. do once(a). }", tmp_path)
    assert (verdict.passed, verdict.agents["main"].error.position.file.endswith("fault.mod2g")) == (False, True)
    assert "no tested agent entered once" in verdict.unasked[0].message


def test_a_timeout_ends_a_sleep_and_later_dos_still_run(tmp_path):
    text = "timeout = 1. test once(X) with post { bel(seen(a), not(awake)) } main { do nap. do main. do once(a). }"
    verdict = verdict_of(text, tmp_path)
    assert (verdict.passed, verdict.agents["main"].timed_out, verdict.warnings) == (True, True, [])


def test_the_round_limit_is_a_timeout(tmp_path):
    agent = verdict_of("test main with in { never bel(n(3)). } main { do main. }", tmp_path, 2).agents["main"]
    assert (agent.passed, agent.timed_out) == (True, True)


@pytest.mark.parametrize(
    ("condition", "sentence"),
    [
        ("never bel(tiked(_))", "did you mean ticked/1"),
        ("never done(insert(a))", "never holds"),
        ("never bel(_ > 1)", "no answer"),
    ],
)
def test_a_check_that_cannot_hold_gets_a_warning(condition, sentence, tmp_path):
    [warning] = verdict_of(f"test main with in {{ {condition}. }} main {{ do main. }}", tmp_path).warnings
    assert sentence in warning.message


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        ("man { }", "did you mean main"),
        ("main { do once. }", "did you mean once/1"),
        ("test onse(X) with main { }", "no module onse/1"),
        ("main { do main until done(tock(1)). }", "no action tock/1"),
        ("", "tests no agent"),
        ("masTest { }", "single-file"),
    ],
)
def test_load_errors(text, sentence, tmp_path):
    with pytest.raises(LoadError, match=sentence) as raised:
        verdict_of(text, tmp_path)
    assert raised.value.position.file.endswith("main.test2g")


def test_the_command_says_where_and_why_a_condition_failed():
    result = command("test", "leadsto_each_answer", cwd=ROOT / "tests/cases/test2g")
    assert result.returncode == 1
    assert result.stdout.replace(f"leadsto_each_answer{os.sep}", "").splitlines() == [
        "FAILED  main.test2g (1 round)",
        "  main.test2g:8:9: solo fails: bel(wanted(X)) leadsto done(bake(X))",
        "    nothing followed from insert(wanted(tart)) (bakery.mod2g:8:40), in round 1",
        "    with X = tart",
    ]


def test_a_file_that_cannot_be_loaded_does_not_stop_the_folder(tmp_path):
    write_files(tmp_path, COUNTER | {"a.test2g": "?", "b.test2g": "use main as mas. main { }"})
    result = command("test", tmp_path, "--json")
    assert (result.returncode, [each["verdict"] for each in json.loads(result.stdout)["tests"]]) == (
        2,
        ["error", "passed"],
    )


def test_the_examples_pass_their_tests():
    result = command("test", EXAMPLES)
    assert (result.returncode, result.stderr, result.stdout.splitlines()[-1]) == (0, "", "2 passed, 0 failed.")


def test_a_test_gives_the_warnings_that_a_run_gives(tmp_path):
    main = "use start as beliefs. module main { if bel(m(M)) then self.send(M) + sleep(5). }"
    test = "use main as mas. timeout = 1. main { do main. }"
    write_files(tmp_path, goal_system(main, start_pl="m(hello).", main_test2g=test))
    warnings = support.verdict_of(tmp_path / "main.test2g").warnings
    assert [warning.message for warning in warnings] == ["no rule takes hello, so it is dropped"]
