"""Follows the docs as a reader would: saves their files, types their commands, and checks what they say appears."""

import os
import re
import shlex
import subprocess

import pytest

import agentlang
from agentlang.analysis.why.asking import rules_of, why_not
from agentlang.prolog import engine
from tests.support import COMMAND, ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
INSTRUCTION = re.compile(
    r"Save\sthis\sas\s`(?P<name>[^`]+)`:\s+```\n(?P<text>.*?)```"
    r"|```console\n(?P<session>.*?)```"
    r"|In `(?P<file>[^`]+)`, replace `(?P<old>\w+)` with `(?P<new>\w+)`"
    r"|^ +> (?P<why_not>[^\n]+)",
    re.DOTALL | re.MULTILINE,
)


def open_and_quit_stepper(arguments, folder):
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm-256color", "COLUMNS": "80", "LINES": "24"}
    with subprocess.Popen(
        [COMMAND, *arguments], cwd=folder, env=environment, stdin=terminal, stdout=terminal, stderr=terminal
    ) as process:
        os.close(terminal)
        shown = b""
        while b"Beliefs" not in shown:
            shown += os.read(screen, 65536)
        os.write(screen, b"q")
        with pytest.raises(OSError, match="Input/output"):  # which is how a terminal says that it was closed
            list(iter(lambda: os.read(screen, 65536), None))
        assert process.wait() == 0
    os.close(screen)


def type_in(session, folder):
    for typed in re.split(r"^\$ ", session, flags=re.MULTILINE)[1:]:
        line, *promised = typed.splitlines()
        program, *arguments = shlex.split(line)
        assert program == "agentlang"
        if arguments[0] == "step":
            if hasattr(os, "openpty"):
                open_and_quit_stepper(arguments, folder)
        else:
            result = command(*arguments, cwd=folder)
            assert (result.returncode, re.sub(r".* runs done.*\n", "", result.stderr)) == (0, "")
            assert result.stdout.lstrip().startswith("\n".join(promised))
    return arguments[1]


def explanations(program):
    with agentlang.load(program) as system, engine.locked():
        system.run()
        return [why_not(agent, rule).text for agent in system._run.agents.values() for rule in rules_of(agent)]


@pytest.mark.parametrize("page", ["README.md", "docs/tutorial.md", "docs/debugging.md", "docs/parallel.md"])
def test_the_commands_do_what_the_page_says(page, tmp_path):
    last_program = None
    for step in INSTRUCTION.finditer((ROOT / page).read_text()):
        if step["name"]:
            (tmp_path / step["name"]).write_text(step["text"])
        elif step["file"]:
            (tmp_path / step["file"]).write_text(
                (tmp_path / step["file"]).read_text().replace(step["old"], step["new"])
            )
        elif step["why_not"]:
            assert step["why_not"] in explanations((tmp_path / last_program).with_suffix(".mas"))
        else:
            last_program = type_in(step["session"], tmp_path)
    assert last_program


@pytest.mark.parametrize("page", ["python.md", "cached-blocks.md", "parallel.md"])
def test_the_python_runs(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / page).read_text(), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {"__name__": __name__})


@pytest.mark.skipif(not (ROOT / "agentlang").exists(), reason="some lead into the source")
@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.is_file(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]
