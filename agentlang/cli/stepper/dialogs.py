"""The windows that open over the panes: ask, why not, breakpoints and help."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import PurePath
from typing import ClassVar, TypeVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList, Static

from agentlang.cli.panes import text_of
from agentlang.cli.stepper.background import ask_in_background
from agentlang.cli.stepper.bars import hints
from agentlang.cli.stepper.driver import Driver
from agentlang.cli.stepper.recorder import active_state
from agentlang.cli.trace_lines import CODE, Span
from agentlang.compiler.loading import parse_query
from agentlang.errors import Position
from agentlang.knowledge.inspection import ask
from agentlang.runtime.reporting.trace import source_line
from agentlang.terms.printing import readable

T = TypeVar("T")

_MOST_ANSWERS = 100
_HELP = (
    ("n", "Run the next round, or the rest of this one"),
    ("s", "Run to the next action of any agent"),
    ("b", "Look back a round; n comes forward again"),
    ("c", "Continue, or pause"),
    ("tab shift+tab", "Next and previous agent"),
    ("/", "Ask the agent's beliefs a query"),
    ("w", "Why does a rule not apply?"),
    ("k", "Breakpoints, on a line or on a query that becomes true"),
    ("space", "Set or clear a breakpoint on the source cursor's line"),
    ("← →", "Choose a pane"),
    ("↑ ↓ pgup pgdn", "Scroll it, or move the source cursor"),
    ("z", "Zoom the pane to the whole screen, and back"),
    ("f", "Next source file, or next world in the World pane"),
    ("q", "Quit"),
)
_LEGEND = (
    ("▶ · ●", "The current line, others of this cycle, a breakpoint"),
    ("+ - ✓", "Added, removed and achieved in this cycle"),
    ("z ■ !", "After an agent's name: asleep, ended, failed"),
    ("hit miss", "A query came from the cache, or was computed"),
    ("volatile", "It reaches something impure, so it is never cached"),
)


class Dialog(ModalScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q", "close")]

    def __init__(self, driver: Driver) -> None:
        super().__init__()
        self._driver = driver

    def frame(self, title: str, *keys: tuple[str, str]) -> Vertical:
        frame = Vertical(classes="dialog")
        frame.border_title = text_of([(title, "")])
        frame.border_subtitle = hints([*keys, ("esc", "close")])
        return frame

    def ask_in_background(self, question: Callable[[], T], on_answer: Callable[[T], object]) -> None:
        ask_in_background(
            self, self._driver, question, on_answer, lambda message: self.say(text_of([(message, "red")]))
        )

    def say(self, text: Text) -> None:
        self.query_one("#answer", Static).update(text)

    def action_close(self) -> None:
        self._driver.pause()
        self.dismiss()


class Ask(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("up", "recall(-1)"), Binding("down", "recall(1)")]
    AUTO_FOCUS = "Input"

    def __init__(self, driver: Driver, agent: str, earlier: list[str]) -> None:
        super().__init__(driver)
        self._agent = driver.run.agents[agent]
        self._earlier = earlier
        self._recalled = len(earlier)

    def compose(self) -> ComposeResult:
        with self.frame(f"Ask {self._agent.name}, in round {self._driver.history.latest.round:,}", ("↑", "earlier")):
            yield Input(placeholder="a query, as in a guard; asking changes nothing", compact=True)
            with VerticalScroll():
                yield Static(id="question")
                yield Static(id="answer")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if text := event.value.strip():
            self._earlier[:] = [*(each for each in self._earlier if each != text), text]
            self._recalled = len(self._earlier)
            event.input.clear()
            self.query_one("#question", Static).update(text_of([("?- ", "dim"), (text, CODE)]))
            self.say(Text("…"))
            self.ask_in_background(lambda: self._answers(text), self.say)

    def _answers(self, text: str) -> Text:
        query = parse_query(text, self._driver.run.compiled.dialect)
        answers = ask(active_state(self._agent)[1], query, _MOST_ANSWERS + 1)
        if not (answers and answers[0]):
            return text_of([("yes", "bold green") if answers else ("no", "bold red")])
        lines = [", ".join(f"{name} = {readable(value)}" for name, value in each.items()) for each in answers]
        more = [(f"\nand more than these {_MOST_ANSWERS}", "dim")] * (len(lines) > _MOST_ANSWERS)
        return text_of([("\n".join(lines[:_MOST_ANSWERS]), CODE), *more])

    def action_recall(self, step: int) -> None:
        self._recalled = max(0, min(self._recalled + step, len(self._earlier)))
        field = self.query_one(Input)
        field.value = [*self._earlier, ""][self._recalled]
        field.action_end()


class WhyNot(Dialog):
    def __init__(self, driver: Driver, agent: str, file: str, line: int) -> None:
        super().__init__(driver)
        self._agent = driver.run.agents[agent]
        self._cursor = (file, line)
        self._rules: list[Position] = []

    def compose(self) -> ComposeResult:
        with self.frame(f"Why not? {self._agent.name}, in round {self._driver.history.latest.round:,}", ("↑↓", "rule")):
            yield OptionList(compact=True)
            with VerticalScroll(id="verdict"):
                yield Static(id="answer")

    def on_mount(self) -> None:
        self.ask_in_background(self._agent.rules, self._list)

    def _list(self, rules: list[Position]) -> None:
        if not rules:
            self.say(Text("This agent has no rules."))
            return
        self._rules = rules
        has_files = len({rule.file for rule in rules}) > 1
        places = [f"{PurePath(rule.file).name}:" * has_files + str(rule.line) for rule in rules]
        margin = max(map(len, places))
        choices = self.query_one(OptionList)
        choices.add_options(
            text_of([(f"{place:>{margin}}  ", "dim"), (source_line(rule), CODE)])
            for place, rule in zip(places, rules, strict=True)
        )
        file, line = self._cursor
        above = [index for index, rule in enumerate(rules) if rule.file == file and rule.line <= line]
        choices.highlighted = above[-1] if above else 0

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        rule = self._rules[event.option_index]
        self.say(Text("…"))
        self.ask_in_background(lambda: text_of([(self._agent.why_not(rule), "")]), self.say)


class BreakpointList(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("down", "app.focus_next"), Binding("delete,backspace", "remove")]
    AUTO_FOCUS = "Input"

    def compose(self) -> ComposeResult:
        with self.frame("Breakpoints", ("enter", "add"), ("↓ del", "remove")):
            yield Input(placeholder="LINE, FILE:LINE, or a query to wait for", compact=True)
            yield Static(id="answer")
            yield OptionList(compact=True)

    def on_mount(self) -> None:
        self._list()

    def _list(self, result: None = None) -> None:
        points = self._driver.breakpoints.all
        choices = self.query_one(OptionList).clear_options()
        choices.add_options(text_of([("● ", "red"), (str(point), CODE)]) for point in points)
        choices.highlighted = len(points) - 1 if points else None
        self.query_one(Input).focus()
        self.say(Text())

    def on_input_submitted(self, event: Input.Submitted) -> None:
        def added(result: None) -> None:
            event.input.clear()
            self._list()

        points = self._driver.breakpoints
        if event.value.strip():
            self.ask_in_background(lambda: points.add(points.parse(event.value)), added)
        else:
            self.action_close()

    def action_remove(self) -> None:
        points, index = self._driver.breakpoints, self.query_one(OptionList).highlighted
        if index is not None and index < len(points.all):
            point = points.all[index]
            self.ask_in_background(lambda: points.remove(point), self._list)


class Help(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("question_mark", "close")]

    def compose(self) -> ComposeResult:
        table = Table.grid(padding=(0, 2))
        rows: list[tuple[Span, str]] = [((keys, "bold yellow"), job) for keys, job in _HELP]
        for signs, meaning in [*rows, (("", ""), ""), *(((signs, "bold cyan"), job) for signs, job in _LEGEND)]:
            table.add_row(text_of([signs]), Text(meaning))
        with self.frame("Keys"), VerticalScroll():
            yield Static(table)
