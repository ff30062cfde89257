"""Jars of the Environment Interface Standard, in a real JVM."""

import json
import shutil

import pytest

import agentlang
from tests.support import behaviour, command, prints_of, report_of, write_files

QUICK = {"java_quiet_seconds": 0.2}
GOAL = {
    "main.mas2g": """use "lamp.jar" as environment with level = [1, "a"].
        define hand as agent { use start as init. use events as event. }
        launchpolicy { when type = hand launch hand with name = *. }""",
    "acts.act2g": "define set(X) with pre { true } post { true } define grow with pre { true } post { true }",
    "start.mod2g": """use acts. module start {
        if percept(level(X)), bel(X \\= f(2.5)) then print(X) + set(f(2.5)) + grow. }""",
    "events.mod2g": "module events { forall percept(P), not(bel(seen(P))) do insert(seen(P)). }",
}


def copied(eis, folder, library="eis.jar"):
    shutil.copy(eis[1] / "lamp.jar", folder)
    (folder / library).parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(eis[1] / "library.jar", folder / library)
    return folder


def test_goal_perceives_acts_and_launches_an_agent_for_a_late_entity(eis, tmp_path):
    agents = report_of(write_files(copied(eis, tmp_path), GOAL), parameters=QUICK)["agents"]
    assert list(agents) == ["switch", "spare"]
    assert agents["switch"]["prints"] == ["0" if eis[0] == "0.2" else "[1,a]"]
    assert {"seen(hello)", "seen(click)", "seen(level(f(2.5)))"} <= set(agents["switch"]["beliefs"])


def test_2apl_has_the_actions_of_2010(eis, tmp_path):
    calls = ["getFreeEntities()", "associateWith(switch)", "getFreeEntities()", "set(3)", "getAllPercepts()"]
    program = "plans: " + " ".join(f"@lamp({call}, R{number}); print(R{number});" for number, call in enumerate(calls))
    folder = write_files(
        copied(eis, tmp_path, "lib/apleis/library.jar"), {"main.mas": "a : a @lamp", "a.2apl": program}
    )
    result = "[]" if eis[0] == "0.7" else "[done]"
    assert prints_of(folder, parameters=QUICK) == ["[switch]", "success", "[]", result, "[click,level(3)]"]


def test_a_missing_library_is_named(eis, tmp_path):
    with pytest.raises(agentlang.LoadError, match="EIS library"):
        agentlang.load(write_files(copied(eis, tmp_path, "elsewhere/other.jar"), GOAL))


# The life of an environment.

only_latest = pytest.mark.parametrize("eis", ["0.7"], indirect=True)
by_events_and_by_states = pytest.mark.parametrize("eis", ["0.2", "0.7"], indirect=True)
LEAVING = {"main.mas": "a : a @lamp", "a.2apl": "plans: @lamp(set(1), _); print(acted);"}


def run(eis, folder, files, mode="", **parameters):
    parameters = {"java_quiet_seconds": 0, "java_options": f"-Dmode={mode}"} | parameters
    with agentlang.load(write_files(copied(eis, folder), files), parameters=parameters) as system:
        stopped = system.run(max_rounds=2000)
        return (
            stopped,
            [line for agent in system.report()["agents"].values() for line in agent["prints"]],
            system.errors,
        )


def test_the_jar_is_killed_at_the_end(eis, tmp_path, capsys):
    assert run(eis, tmp_path, LEAVING) == ("idle", ["acted"], [])
    assert capsys.readouterr().err == "saved\n"


@only_latest
def test_a_kill_that_hangs_is_cut_short(eis, tmp_path, capsys):
    run(eis, tmp_path, LEAVING, "hang", java_stop_seconds=0.1)
    assert "has not stopped after 0.1 s" in capsys.readouterr().err


@only_latest
def test_init_and_kill_are_called_only_where_they_are_supported(eis, tmp_path, capsys):
    files = LEAVING | {"a.2apl": "plans: @lamp(getAllPercepts(), P); print(P);"}
    assert run(eis, tmp_path, files, "ready", level=5) == ("idle", ["[level(0)]"], [])
    assert capsys.readouterr().err.endswith("took none of its parameters: level\n")


@only_latest
def test_the_start_waits_until_the_jar_is_initialized(eis, tmp_path):
    assert run(eis, tmp_path, LEAVING, "slow") == ("idle", ["acted"], [])


@only_latest
@pytest.mark.parametrize(
    ("mode", "seconds", "sentence"), [("stuck", 1, "java_start_seconds"), ("doomed", 30, "became KILLED")]
)
def test_a_jar_that_never_gets_ready_is_an_error(eis, tmp_path, mode, seconds, sentence):
    with pytest.raises(agentlang.LoadError, match=sentence):
        run(eis, tmp_path, LEAVING, mode, java_start_seconds=seconds)


def goal_files(rules, **modules):
    uses = "".join(f"use {role} as {role}. " for role in ("main", *modules))
    return {
        "main.mas2g": f"""use "lamp.jar" as environment. define hand as agent {{ {uses} }}
            launchpolicy {{ when * launch hand. }}""",
        "acts.act2g": " ".join(
            f"define {head} with pre {{ true }} post {{ true }}" for head in ("set(X)", "rest", "burn", "fuse")
        ),
        "main.mod2g": f"use acts. exit = never. module main {{ {rules} }}",
    } | {f"{role}.mod2g": f"module {role} {{ {text} }}" for role, text in modules.items()}


@by_events_and_by_states
def test_an_action_waits_while_the_jar_is_paused(eis, tmp_path):
    files = goal_files("if percept(level(0)) then rest + set(1). if percept(level(X)) then print(X) + exit-module.")
    assert run(eis, tmp_path, files) == ("idle", ["1"], [])


@only_latest
def test_a_run_is_not_idle_while_the_jar_is_paused_without_saying_so(eis, tmp_path):
    files = goal_files(
        "if not(bel(lying)) then insert(lying) + rest. if percept(level(rested)) then print(up) + exit-module."
    )
    assert run(eis, tmp_path, files, "mute", java_quiet_seconds=0.15) == ("idle", ["up"], [])


@by_events_and_by_states
def test_goal_agents_shut_down_when_the_jar_kills_itself(eis, tmp_path, capsys):
    files = goal_files(
        "if not(bel(lit)) then insert(lit) + burn. if true then set(1).", shutdown="if true then print(bye)."
    )
    assert run(eis, tmp_path, files) == ("idle", ["bye"], [])
    assert capsys.readouterr().err.count("saved") == 1


@only_latest
@pytest.mark.parametrize("rest", ["while B(true) { @lamp(getAllPercepts(), _); }", "@lamp(fly(), _, -1);"])
def test_a_killed_jar_ends_the_run_of_2apl_agents(eis, tmp_path, rest):
    files = LEAVING | {"a.2apl": f"plans: @lamp(burn(), _); print(burnt); {rest}"}
    assert run(eis, tmp_path, files, "exit") == ("idle", ["burnt"], [])


@only_latest
def test_a_killed_jar_ends_a_run_that_waits_for_a_timer(eis, tmp_path):
    files = goal_files("if true then fuse + sleep(20000) + print(late) + exit-module.")
    assert run(eis, tmp_path, files) == ("idle", [], [])


@only_latest
def test_changes_in_percepts_are_kept_for_each_entity(eis, tmp_path):
    plan = """plans: @lamp(grow(), _); @lamp(associateWith([switch, spare]), _); @lamp(getAllPercepts(), _);
        @lamp(set(1), _); @lamp(getAllPercepts(), P); print(P);"""
    assert run(eis, tmp_path, LEAVING | {"a.2apl": plan})[1] == ["[level(0),click,level(1)]"]


@by_events_and_by_states
def test_a_run_with_a_jar_is_replayed_without_it(eis, tmp_path):
    files = goal_files("if percept(level(0)) then rest + set(1). if percept(level(X)) then print(X) + exit-module.")
    folder, recording = copied(eis, write_files(tmp_path / "own", files)), tmp_path / "run.rec"
    first = json.loads(command("run", folder, "--param=java_quiet_seconds=0", "--record", recording, "--json").stdout)
    shutil.rmtree(folder)
    again = json.loads(command("run", recording, "--json").stdout)
    assert behaviour(again) == behaviour(first)
    assert [agent["prints"] for agent in again["agents"].values()] == [["1"]]
