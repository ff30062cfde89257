"""Jars that extend apapl.Environment, in a real JVM."""

import ctypes
import json
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

import agentlang
from tests.support import COMMAND, command, posix_only, prints_of, report_of, write_files

QUICK = {"java_quiet_seconds": 0}


def system(folder, jar, *programs, name=None):
    name = name or jar.name
    shutil.copy(jar, folder / name)
    agents = "".join(f'<agent name="a{number}" file="a{number}.2apl"/>' for number in range(len(programs)))
    world = f'<environment name="w" file="{name}"><parameter key="till" value="7"/></environment>'
    mas = f"<apaplmas>{world}{agents}</apaplmas>"
    return write_files(folder, {"main.mas": mas} | {f"a{number}.2apl": text for number, text in enumerate(programs)})


def has_ended(pid):
    if sys.platform == "win32":
        process = ctypes.windll.kernel32.OpenProcess(0x100000, False, pid)  # for the right to wait
        return not process or ctypes.windll.kernel32.WaitForSingleObject(process, 10_000) == 0
    for _ in range(200):
        state = subprocess.run(["cat", f"/proc/{pid}/stat"], capture_output=True, text=True).stdout
        if not state or ") Z" in state:
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize("jar", ["shop.jar", "maven.jar", "unnamed.jar"])
def test_terms_cross_both_ways(jar, jars, tmp_path):
    calls = ["echo(f([1, 2.5], 'é \"\t'))", "echo(_)", "half(5)", "half(4)", "second([a, b])", "setting(till)"]
    program = "plans: " + " ".join(f"@w({call}, R{number}); print(R{number});" for number, call in enumerate(calls))
    program += " if B(R5 =:= 7) print(number);"
    assert prints_of(system(tmp_path, jars / jar, program), parameters=QUICK) == [
        "got('APLFunction',f([1,2.5],'é \"\\t'))",
        "got('APLVar',_)",
        *("2.5", "2", "b", "7", "number"),
    ]


def test_an_event_from_a_timer_is_waited_for_without_spinning(jars, tmp_path):
    program = "plans: @w(order()); pcrules: event(E, w) <- true | print(E);"
    report = report_of(system(tmp_path, jars / "shop.jar", program), parameters={"java_quiet_seconds": 1})
    assert report["agents"]["a0"]["prints"] == ["welcome(a0)", "arrived(tea)"]
    assert report["rounds"] < 150 * report["seconds"]


def test_an_action_can_wait_for_another_agent(jars, tmp_path):
    folder = system(tmp_path, jars / "shop.jar", "plans: @w(enter(), R); print(R);", "plans: skip; @w(unlock());")
    assert prints_of(folder, parameters=QUICK) == ["inside"]


def test_a_refusal_an_exception_and_a_wrong_type_fail_the_action(jars, tmp_path):
    program = """plans: @w(half(-1)); @w(crash()); @w(half(a)); @w(fly());
        prrules: @w(A); REST; <- true | { print(A); REST; } @w(A); <- true | print(A);"""
    result = command("run", system(tmp_path, jars / "shop.jar", program), "--json", "--param=java_quiet_seconds=0")
    assert json.loads(result.stdout)["agents"]["a0"]["prints"] == ["half(-1)", "crash", "half(a)", "fly"]
    assert "the shop is open" in result.stderr
    assert "IllegalStateException: no till, at shop.Shop.crash" in result.stderr


def test_an_exit_is_an_error_with_a_report(jars, tmp_path):
    result = command("run", system(tmp_path, jars / "shop.jar", "plans: print(a); @w(quit());"), "--json")
    agent = json.loads(result.stdout)["agents"]["a0"]
    assert (result.returncode, agent["prints"], "ended with status 3" in agent["error"]) == (1, ["a"], True)


@pytest.mark.parametrize(
    ("parameters", "sentence"),
    [
        ({"java_options": "-Dstart=hang", "java_start_seconds": 1}, "has not started"),
        ({"java_options": "-Dstart=throw"}, "IllegalStateException: no stock"),
        ({"java_options": "-Dstart=exit"}, "status 4"),
        ({"java_options": "-Dstart=window -Djava.awt.headless=true"}, "xvfb-run"),
        ({"java_options": "-Xnonsense"}, "Xnonsense"),
        ({"java_class": "shop.Shed"}, "has no class shop.Shed"),
        ({"java_class": "java.lang.String"}, "is no environment"),
        ({"java_classpath": "nowhere.jar"}, "is missing"),
        ({"java_clas": "x"}, "none of java_class"),
    ],
)
def test_a_start_that_fails_says_why(parameters, sentence, jars, tmp_path):
    with pytest.raises(agentlang.LoadError, match=sentence):
        agentlang.load(system(tmp_path, jars / "shop.jar", "plans: skip;"), parameters=parameters)


def test_without_java_it_says_what_to_install(jars, tmp_path):
    result = command(
        "run", system(tmp_path, jars / "shop.jar", "plans: skip;"), env=os.environ | {"PATH": "", "JAVA_HOME": ""}
    )
    assert (result.returncode, "set JAVA_HOME" in result.stderr) == (2, True)


@posix_only
@pytest.mark.parametrize(("sent", "status"), [(signal.SIGINT, 130), (9, -9)])
def test_no_jvm_outlives_a_run_that_ends_inside_an_action(sent, status, jars, tmp_path):
    folder = system(tmp_path, jars / "shop.jar", "plans: @w(enter());")
    pipe = subprocess.PIPE
    with subprocess.Popen([COMMAND, "run", folder], stdout=pipe, stderr=pipe, text=True) as process:
        java = next(int(line.split()[1]) for line in process.stderr if line.startswith("waiting"))
        process.send_signal(sent)
        assert process.wait(30) == status
        assert ("Interrupted" in process.stdout.read()) == (sent == signal.SIGINT)
    assert has_ended(java)


def test_check_knows_the_actions_of_a_jar(jars, tmp_path):
    result = command("check", system(tmp_path, jars / "shop.jar", "plans: @w(half(1)); @w(half());"))
    assert result.stderr.count("has no action") == result.stderr.count("half/0") == 1


@pytest.mark.parametrize(
    ("jar", "name", "java", "runs_java"),
    [
        ("standard.jar", "blockworld.jar", False, False),
        ("standard.jar", "renamed.jar", False, False),
        ("standard.jar", "blockworld.jar", True, True),
        ("extended.jar", "blockworld.jar", False, True),
        ("shop.jar", "WumpusEnv.jar", False, True),
    ],
)
def test_only_the_standard_jar_has_a_stand_in(jar, name, java, runs_java, jars, tmp_path):
    with agentlang.load(system(tmp_path, jars / jar, "plans: skip;", name=name), java=java) as loaded:
        assert ("class" in loaded.report()["environments"]["w"]) == runs_java


def test_a_folder_of_classes_can_take_the_place_of_the_jar(jars, tmp_path):
    folder = system(tmp_path, jars / "shop.jar", "plans: @w(half(4), R); if B(R = [actionresult(X)]) print(X);")
    (folder / "shop.jar").unlink()
    parameters = QUICK | {"java_class": "shop.Shop", "java_classpath": str(jars / "classes")}
    assert prints_of(folder, java=True, parameters=parameters) == ["2"]


def test_a_jar_runs_from_a_folder_of_any_name(jars, tmp_path):
    (folder := tmp_path / "Zoë 李").mkdir()
    system(folder, jars / "shop.jar", "plans: @w(half(4), R); print(R);", name="Жук.jar")
    variables = os.environ | {"LC_ALL": "C", "XDG_CACHE_HOME": str(tmp_path / "Ωμέγα")}
    result = command("run", folder, "--param", "java_quiet_seconds=0", env=variables)
    assert (result.returncode, result.stdout.splitlines()[:1]) == (0, ["[a0] 2"]), result.stderr


def test_a_jar_of_2008_runs_from_the_folder_environments(jars, tmp_path):
    write_files(tmp_path, {"game/main.mas": "a : a @shop", "game/a.2apl": "plans: @shop(half(4), R); print(R);"})
    (tmp_path / "environments").mkdir()
    shutil.copy(jars / "shop.jar", tmp_path / "environments")
    assert prints_of(tmp_path / "game", parameters=QUICK | {"java_options": "-Xlog:gc:file=started-here"}) == ["2"]
    assert (tmp_path / "started-here").exists()


def test_a_path_from_windows_is_respelt_for_the_jar(jars, tmp_path):
    write_files(tmp_path, {"lib/prices.txt": "", "src/notes/menu.txt": ""})
    given = {"a": "..\\lib\\prices.txt", "b": "notes/menu.txt", "c": "this/that"}
    plan = "plans: " + " ".join(f"@w(setting({key}), R{key}); print(R{key});" for key in given)
    folder = system(tmp_path / "src", jars / "shop.jar", plan, name="../lib/shop.jar")
    found = [each.replace("\\", "/") for each in prints_of(folder, parameters=QUICK | given)]
    assert found == ["../lib/prices.txt" if os.name == "nt" else "prices.txt", "../src/notes/menu.txt", "this/that"]
