"""Nothing outside the program changes what it does."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from tests.support import EXAMPLES, command, goal_system, write_files


def test_the_users_init_file_is_not_loaded(tmp_path):
    write_files(tmp_path, goal_system("exit = always. module main { if bel(X is 1 / 4) then print(X). }"))
    write_files(tmp_path, {"config/swi-prolog/init.pl": ":- set_prolog_flag(prefer_rationals, true), writeln(hello)."})
    result = command("run", tmp_path, "--json", env=os.environ | {"XDG_CONFIG_HOME": str(tmp_path / "config")})
    assert json.loads(result.stdout)["agents"]["main"]["prints"] == ["0.25"]


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[: len(data) // 2], lambda data: data[:9000] + bytes(50) + data[9050:]],
    ids=["cut", "zeroed"],
)
def test_damaged_files_in_the_cache_folder_are_rebuilt(damage, tmp_path):
    write_files(tmp_path, {"main.2apl": "beliefs: p. plans: B(p); print(hi);"})
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}
    command("run", tmp_path, env=environment)
    damaged = {path: damage(path.read_bytes()) for path in (tmp_path / "cache/agentlang").iterdir()}
    assert {path.suffix for path in damaged} == {".qlf", ".table"}
    for path, data in damaged.items():
        path.write_bytes(data)
    result = command("run", tmp_path, env=environment)
    assert (result.stdout.splitlines()[0], result.stderr) == ("[main] hi", "")
    assert not any(path.read_bytes() in damaged.values() for path in (tmp_path / "cache/agentlang").iterdir())


def test_a_second_start_builds_nothing(tmp_path):
    def cache_after_a_run():
        assert command("run", tmp_path, env=os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache")}).returncode == 0
        return {path: path.stat().st_mtime_ns for path in (tmp_path / "cache/agentlang").iterdir()}

    write_files(tmp_path, {"main.2apl": "beliefs: p. plans: B(p);"})
    first = cache_after_a_run()
    assert len(first) == 4
    assert cache_after_a_run() == first


def python(script, *arguments, **variables):
    line = [sys.executable, "-c", script, *arguments]
    result = subprocess.run(line, env=os.environ | variables, capture_output=True, encoding="utf-8")
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


GUEST = """
import locale, os, sys, threading

if sys.argv[1:]:
    locale.setlocale(locale.LC_ALL, "")
def look():
    return locale.setlocale(locale.LC_ALL), locale.localeconv(), dict(os.environ)
before = look()
import agentlang

def ask():
    with agentlang.load_text('''beliefs: t([A, B, C, D, E]) :- upcase_atom('ié', A), char_type('Ж', upper(B)),
            format(atom(C), '~D ~:d ~2f ~2:f ~2e ~g ~w', [1234567, 1234567, 0.5, 0.5, 0.5, 0.5, 0.5]),
            format_time(atom(D), '%c %x %p', date(2026, 3, 1, 13, 0, 0, 0, -, -)), atom_number('6.125', E).
        plans: B(t(L)); print(L);''') as system:
        system.run()
        print(ascii(system.report()["agents"]["main"]["prints"]))

ask()
(thread := threading.Thread(target=ask)).start()
thread.join()
assert look() == before
"""
ANSWERS = "['IÉ',ж,'1,234,567 1234567 0.50 0.50 5.00e-01 0.5 0.5','Sun Mar  1 13:00:00 2026 03/01/26 PM',6.125]"


@pytest.mark.parametrize("host", [[], ["that sets its locale"]])
@pytest.mark.parametrize("name", ["C", "tr_TR.UTF-8"])
def test_the_locale_changes_no_answer_and_is_left_alone(name, host, tmp_path):
    if name != "C":  # Turkish has a decimal comma, and another capital for i
        build = ["localedef", "-i", "tr_TR", "-f", "UTF-8", tmp_path / name]
        if not shutil.which("localedef") or subprocess.run(build, capture_output=True).returncode:
            pytest.skip("there are no locales to build")
    (script := tmp_path / "guest.py").write_text(GUEST, encoding="utf-8")
    run_it = "import runpy, sys; runpy.run_path(sys.argv.pop(1))"
    assert python(run_it, script, *host, LC_ALL=name, LOCPATH=str(tmp_path)).splitlines() == [ascii([ANSWERS])] * 2


def test_any_folder_will_do_under_the_c_locale(tmp_path):
    home = write_files(tmp_path / "Zoë 李", {"main.2apl": "plans: B(list_to_assoc([], _)); print(hi);"})
    variables = os.environ | {"LC_ALL": "C", "HOME": str(home), "XDG_CACHE_HOME": str(home)}
    for _ in ("building the cache", "reading it"):
        result = command("run", ".", cwd=home, env=variables)
        assert (result.stdout.splitlines()[0], result.stderr) == ("[main] hi", "")


def test_the_host_may_use_janus_too():
    use = "import agentlang; agentlang.load_text('plans: B(true);').run(); "
    ask = "from janus_swi import query_once; print(query_once('py_call(abs(-1), X)')['X'])"
    assert python(use + ask) == "1\n"


def test_the_package_runs_as_a_module():
    result = subprocess.run([sys.executable, "-m", "agentlang", "run", EXAMPLES / "hello"], capture_output=True)
    assert result.stdout.startswith(b"[main] hello")
