"""The stepper as a person uses it, through Textual's pilot."""

import asyncio
from contextlib import asynccontextmanager

from agentlang.cli.opening import Request
from agentlang.cli.stepper.app import Stepper, driving
from agentlang.runtime.options import Options
from tests.support import EXAMPLES, command, goal_system, write_files

COUNTER = """beliefs:
  n(0).
beliefupdates:
  { n(N) } Up() { not n(N), n(N + 1) }
goals:
  n(3).
pgrules:
  n(3) <- n(N) | {
    Up();
    print(counted(N));
  }
  n(3) <- n(N) and N > 7 | skip;
  absent <- true | skip;
"""
FAULTY_WORLD = """
from agentlang import Environment

class Faulty(Environment):
    def picture(self):
        return 1 / 0
"""


class Person:
    def __init__(self, driver, pilot):
        self.driver, self.pilot, self.app = driver, pilot, pilot.app

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await self.wait()
        return self.sees()

    async def type(self, text):
        self.app.focused.value = text
        return await self.press("enter")

    async def wait(self):
        for _ in range(3):  # an answer can lead to another question
            await asyncio.wrap_future(self.driver.ask(lambda: None))
            await self.pilot.pause(0)

    def sees(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())


@asynccontextmanager
async def stepping(folder, size=(80, 24), breakpoints=(), at=None, **parameters):
    with driving(Request(folder, Options(), parameters), breakpoints) as driver:
        async with Stepper(driver, "test", at).run_test(size=size) as pilot:
            await pilot.pause()
            yield Person(driver, pilot)
    assert driver.crash is None


def in_a_loop(test):
    return lambda tmp_path: asyncio.run(test(tmp_path))


@in_a_loop
async def test_rounds_go_forward_and_back(folder):
    async with stepping(write_files(folder, {"main.2apl": COUNTER}), (120, 40)) as person:
        first = await person.press("n")
        for text in ("round 1", "- n(0)", "+ n(1)", "9▶", "do   Up()", "hit  n(N): yes"):
            assert text in first
        assert "counted(0)" in await person.press("n")
        past = await person.press("b")
        assert "1 back" in past
        assert past.split("\n")[1:] == first.split("\n")[1:]
        assert "start of the run" in await person.press("b", "b")
        assert "paused  round 2" in await person.press("n", "n")
        assert "in cycle  round 3" in await person.press("s")
        assert "finished" in await person.press("c")
        assert "The run is over" in await person.press("n")


@in_a_loop
async def test_asking_and_why_not(folder):
    async with stepping(write_files(folder, {"main.2apl": COUNTER})) as person:
        await person.press("s", "slash")
        assert "X = 1" in await person.type("n(X)")
        assert "never closed" in await person.type("n(")
        assert "already running" in await person.press("escape", "w")
        assert "1>7fails" in (await person.press("down")).replace(" ", "")
        assert "No such goal" in await person.press("down")
        assert "Look back a round" in await person.press("escape", "question_mark")


@in_a_loop
async def test_any_round_can_be_opened_and_questioned(folder):
    async with stepping(write_files(folder, {"main.2apl": COUNTER.replace("n(3)", "n(300)")}), at=400) as person:
        assert "paused  round 400" in await person.press("z", "z")
        await person.press("g")
        assert "380 back  round 20" in await person.type("20")
        await person.press("slash")
        assert "X = 10" in await person.type("n(X)")
        assert "added in round 19 by Up()" in await person.press("enter")
        await person.press("escape")
        assert "did you mean member/2" in await person.type("membre(X, Y)")
        assert "round 21" in await person.press("escape", "n")
        assert "finished" in await person.press("g", "enter")


@in_a_loop
async def test_a_tree_leads_from_a_rule_to_the_clause_that_is_to_blame(folder):
    knowledge = (
        "% first\nnth(0, [C|_], C).\nnth(N, [_|T], C) :- N > 0, nth(N - 1, T, C).\nnext(C) :- nth(1, [a, b], C)."
    )
    async with stepping(
        write_files(folder, goal_system("module main { if bel(next(C)) then print(C). }", knowledge))
    ) as person:
        tree = await person.press("c", "w", "enter")
        assert "arithmetic needs is" in " ".join(tree.replace("│", " ").split())
        assert "kb.pl" in tree.split("\n")[1]
        assert "3> nth(N, [_|T], C)" in tree
        assert "nth(1 - 1" not in (folded := await person.press("home", "enter"))
        assert "▸ Its condition does not hold" in folded
        assert "next(C)" in await person.press("enter")


@in_a_loop
async def test_beliefs_tell_where_they_came_from_and_mail_is_a_diagram(folder):
    mas = '<apaplmas><agent name="ann" file="a.2apl"/><agent name="bob" file="b.2apl"/></apaplmas>'
    texts = {
        "a.2apl": "plans: skip; send(bob, inform, hi(1));",
        "b.2apl": "pcrules: message(A, _, _, _, hi(N)) <- true | +met(A);",
    }
    async with stepping(write_files(folder, {"main.mas": mas, **texts}), (120, 40)) as person:
        beliefs = await person.press("c", "tab", "left", "left", "left", "enter")
        assert "added in round 4 by +met(ann), on the message hi(1) from ann" in beliefs
        assert "2 ├───▶│     inform hi(1)" in await person.press("escape", "m")
        assert "round 2" in await person.press("enter")


@in_a_loop
async def test_breakpoints_are_set_met_and_removed(folder):
    async with stepping(write_files(folder, {"main.2apl": COUNTER})) as person:
        assert "● 9>" in await person.press("down", "space")
        assert "Breakpoint at main.2apl:9" in await person.press("c")
        assert "● 9" not in await person.press("space", "k")
        assert "no rule or action" in await person.type("500")
        assert "● n(2)" in await person.type("n(2)")
        assert "n(2) became true" in await person.press("escape", "c")
        await person.press("k", "down", "delete")
        assert person.driver.breakpoints.all == ()


@in_a_loop
async def test_every_pane_shows_at_both_sizes(folder):
    async with stepping(EXAMPLES / "blocks", blocks=100) as person:
        small = await person.press("n")
        await person.pilot.resize_terminal(140, 45)
        for screen in (small, await person.press("n")):
            for text in ("Source", "Plans", "Trace", "World", "Beliefs", "Goals", "Messages", "w why not", "q quit"):
                assert text in screen
        zoomed = await person.press("left", "left", "left", "z")
        assert "Source" not in zoomed
        assert zoomed.count("on(b") == 100
        await person.pilot.resize_terminal(10, 3)
        await person.press("escape", "n")


@in_a_loop
async def test_tab_goes_through_many_agents(folder):
    agents = "".join(f'<agent name="a{number}" file="one.2apl"/>' for number in range(50))
    write_files(folder, {"main.mas": f"<apaplmas>{agents}</apaplmas>", "one.2apl": "plans: +a; +b;"})
    async with stepping(folder) as person:
        assert "[a1]" in await person.press("tab")
        assert "50/50" in await person.press("shift+tab", "shift+tab")
        assert "[a1]" in await person.press("s", "s")


@in_a_loop
async def test_program_text_is_data(folder):
    program = "beliefs: '[/bold]'. plans: print('[red]x[/] \x1b[2J'); // [link=y] \x1b[1m"
    async with stepping(write_files(folder, {"[b]x.2apl": program}), (120, 40)) as person:
        screen = await person.press("n")
    assert "\x1b" not in screen
    for text in ("'[/bold]'", r"[red]x[/] \x1b[2J", "[b]x.2apl", "[link=y]"):
        assert text in screen


@in_a_loop
async def test_a_faulty_picture_is_a_message_and_changes_nothing(folder):
    mas = '<apaplmas><environment name="w" file="faulty.py"/><agent name="a" file="a.2apl"/></apaplmas>'
    write_files(folder, {"main.mas": mas, "a.2apl": "plans: skip;", "faulty.py": FAULTY_WORLD})
    async with stepping(folder, (140, 45)) as person:
        assert "ZeroDivisionError" in await person.press("c")
        assert person.driver.run.errors() == []


@in_a_loop
async def test_goal_shows_its_modules_and_ctrl_c_quits(folder):
    async with stepping(EXAMPLES / "elevator") as person:
        assert "Modules" in await person.press("s")
        await person.pilot.press("slash", "ctrl+c")
    assert person.app.return_value == 130


def test_without_a_terminal_it_points_to_the_trace():
    result = command("step", EXAMPLES / "blocks")
    assert result.returncode == 2
    assert "--trace" in result.stderr
