"""The windows that open over the panes: go to a round, breakpoints, mail and help. questions.py has the others."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import ClassVar, TypeVar

from rich.table import Table
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical, VerticalScroll
from textual.screen import ModalScreen
from textual.widgets import Input, OptionList, Static

from agentlang.cli.panes import text_of
from agentlang.cli.sequence import lifelines
from agentlang.cli.stepper.background import ask_in_background
from agentlang.cli.stepper.bars import hints
from agentlang.cli.stepper.driver import Driver
from agentlang.cli.stepper.snapshots import Snapshot
from agentlang.cli.trace_lines import CODE, Span

T = TypeVar("T")

_WIDEST = 120
_HELP = (
    ("n s", "Run the next round; run to the next action of any agent"),
    ("b", "Look back a round; n comes forward again"),
    ("c g", "Continue, or pause; go to any round"),
    ("tab shift+tab", "Next and previous agent"),
    ("/", "Ask the agent a query; enter again says why"),
    ("w", "Why does a rule not apply? enter shows the tree"),
    ("enter", "In the Beliefs pane: where each fact came from"),
    ("m", "All agents' mail, as a sequence diagram"),
    ("k", "Breakpoints: on a line, round, message, action or query"),
    ("space", "Set or clear a breakpoint on the source cursor's line"),
    ("← → z", "Choose a pane; zoom it to the whole screen, and back"),
    ("↑ ↓ pgup pgdn", "Scroll it, or move the source cursor"),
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


class GoTo(Dialog):
    AUTO_FOCUS = "Input"

    def __init__(self, driver: Driver, go: Callable[[int], None]) -> None:
        super().__init__(driver)
        self._go = go

    def compose(self) -> ComposeResult:
        with self.frame("Go to round", ("enter", "go")):
            yield Input(
                placeholder="its number, or nothing for the end of the run", compact=True, restrict="[0-9]{0,18}"
            )

    def on_input_submitted(self, event: Input.Submitted) -> None:
        self.dismiss()
        self._go(int(event.value or sys.maxsize))


class MailDiagram(Dialog):
    def __init__(self, driver: Driver, shown: Snapshot, go: Callable[[int], None]) -> None:
        super().__init__(driver)
        self._shown = shown
        self._go = go

    def compose(self) -> ComposeResult:
        sent, digits = self._shown.sent, len(str(self._shown.round))
        names, arrows = lifelines(sent, min(self.app.size.width, _WIDEST) // 2)
        rows = [
            [(f"{each.round:{digits}} ", "dim"), (f"{arrow} ", "cyan"), (each.text, CODE)]
            for each, arrow in zip(sent, arrows, strict=True)
        ]
        with self.frame(f"The last messages, up to round {self._shown.round:,}", ("enter", "go to its round")):
            yield Static(text_of([(f"{'':{digits}} {names}" if sent else "No message has been sent.", "bold")]))
            yield OptionList(*map(text_of, rows), compact=True)

    def on_mount(self) -> None:
        self.query_one(OptionList).action_last()

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        self.dismiss()
        self._go(self._shown.sent[event.option_index].round)


class BreakpointList(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("down", "app.focus_next"), Binding("delete,backspace", "remove")]
    AUTO_FOCUS = "Input"

    def compose(self) -> ComposeResult:
        with self.frame("Breakpoints", ("enter", "add"), ("↓ del", "remove")):
            yield Input(
                placeholder="FILE:LINE, round N, message TERM, action TERM or a query; then: for AGENT", compact=True
            )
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
