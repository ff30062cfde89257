"""check on one file of a system, its JSON, and the analysis that it shares with deps and the language server."""

import json
import sys
from pathlib import Path

import pytest

import agentlang
from agentlang.analysis import findings
from agentlang.analysis.vocabulary import vocabularies
from agentlang.cli.commands.check import check_program
from agentlang.cli.main import main
from agentlang.errors import LoadError
from agentlang.world.host import Host
from tests.support import EXAMPLES, command, goal_system, single_file_system, write_files


@pytest.fixture
def checked(tmp_path, monkeypatch, capsys):
    def run(files, name):
        monkeypatch.chdir(write_files(tmp_path, files))
        status = check_program(Path(name), {}, java=False, as_json=True)
        report = json.loads(capsys.readouterr().out)
        found = [f"{each['file']}:{each['line']}: {each['message']}" for each in report["diagnostics"]]
        return status, report["program"], found

    return run


def test_the_json_is_all_that_standard_output_has(tmp_path):
    files = {
        "main.mas": '<apaplmas><environment name="w" file="w.py"/><agent name="a" file="a.2apl"/></apaplmas>',
        "w.py": "import agentlang\nprint('noise')\nclass W(agentlang.Environment): pass",
        "a.2apl": "include: kb.pl;\nplans: @w(fly());",
        "kb.pl": "",
    }
    result = command("check", "kb.pl", "--json", cwd=write_files(tmp_path, files))
    warning = {"severity": "warning", "file": "a.2apl", "line": 2, "column": 11, "message": "w has no action fly/0"}
    assert json.loads(result.stdout) == {"format": 1, "program": "main.mas", "diagnostics": [warning]}
    assert result.returncode == 0


@pytest.mark.parametrize(
    ("files", "name", "program"),
    [
        (goal_system("module main { if bel(p) then print(1). }", "p :- q."), "main.mod2g", "main.mas2g"),
        (goal_system("use lib.b as knowledge. module main {}") | {"lib/b.pl": "p :- q."}, "lib/b.pl", "main.mas2g"),
        (goal_system("use a. module main {}", "p :- q.", a_act2g=""), "A.ACT2G", "main.mas2g"),
        (single_file_system("main module { program { if bel(q) then print(1). } }"), "main.goal", "main.mas2g"),
        ({"z.2apl": "include: a.2apl;", "a.2apl": "include: b.pl;", "b.pl": "p :- q."}, "b.pl", "z.2apl"),
        (
            {"a.mas": "x : x", "b.mas": "y : y", "x.2apl": "", "y.2apl": "include: b.pl;", "b.pl": "p :- q."},
            "b.pl",
            "b.mas",
        ),
    ],
)
def test_a_part_is_checked_with_the_system_that_uses_it(checked, files, name, program):
    status, found_in, [warning] = checked(files, name)
    assert (status, found_in) == (0, program)
    assert "q/0 is asked, but never defined" in warning


def test_the_system_is_found_although_a_file_on_the_way_is_broken(checked):
    assert checked(goal_system("module main {"), "kb.pl") == (
        2,
        "main.mas2g",
        ["main.mod2g:1: this '{' is never closed"],
    )


@pytest.mark.parametrize(
    ("name", "text", "said"),
    [
        ("a.pl", "p :- q.", None),
        ("a.pl", "// of 2APL\np.", None),
        ("a.pl", "on(a, b), on(b, c).", None),
        ("a.pl", "// of 2APL\np(.", "a.pl:2: this '(' is never closed"),
        ("a.pl", "p :- shell(ls).", "a.pl:1: shell/1 is refused"),
        ("a.act2g", "define go with pre { p } post { q }", None),
        ("a.act2g", "use kb as knowledge.", "a.act2g:1: there is no file kb.pl"),
        ("a.mod2g", "module a(X) { if true then (bob).send(X). }", None),
        ("a.mod2g", "module a { if true then fly. }", "a.mod2g:1: fly/0 is neither an action nor a module"),
        ("a.mod2g", "module a { program { if true then fly. } }", None),
        ("a.goal", "main module { program { if true then print(1) } }", "a.goal:1: a '.' is missing here"),
        ("b.goal", None, "None:None: there is no file b.goal"),
    ],
)
def test_a_part_that_no_system_uses_is_checked_alone(checked, name, text, said):
    status, program, found = checked({"main.mas": "x : x", "x.2apl": "", **({name: text} if text else {})}, name)
    assert (status, program, len(found)) == (2 * bool(said), None, int(bool(said)))
    assert not said or found[0].startswith(said)


@pytest.mark.parametrize("name", ["check", "deps"])
def test_further_errors_are_shown_too(name, monkeypatch, capsys):
    def fail(program):
        error = LoadError("first")
        error.others.append(LoadError("second"))
        raise error

    monkeypatch.setattr(findings, "compile_path", fail)
    monkeypatch.setattr(sys, "argv", ["agentlang", name, "a.2apl"])
    assert main() == 2
    assert capsys.readouterr().err == "agentlang: first\nagentlang: second\n"


def test_lsp_says_what_it_lacks(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "pygls", None)
    monkeypatch.setattr(sys, "argv", ["agentlang", "lsp"])
    assert main() == 2
    assert "pip install pygls" in capsys.readouterr().err


@pytest.mark.parametrize("example", ["blocks", "bombs", "wumpus", "elevator", "bw4t", "mars", "directory"])
def test_what_a_bundled_world_gives_is_in_its_vocabulary(example, monkeypatch):
    [root] = (EXAMPLES / example).glob("main.*")
    [vocabulary] = vocabularies(root).values()
    given = []
    monkeypatch.setattr(Host, "emit", lambda host, event, agents: given.append(event))
    with agentlang.load(root) as system:
        [world] = system._run.worlds.values()
        for _ in range(12):
            system.run(3)
            given += [each for agent in world._host.agents for each in world._host.perceive(agent, consume=False)]
    listed = {(each.partition("(")[0], each.count("(") + each.count(",")) for each in vocabulary.percepts}
    assert given
    assert {(each, 0) if isinstance(each, str) else (each[0], len(each) - 1) for each in given} <= listed
