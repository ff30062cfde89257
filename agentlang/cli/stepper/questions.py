"""The windows that question an agent, in the round that is shown: a query, why not, and the tree of an explanation."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from pathlib import PurePath
from typing import ClassVar, NamedTuple

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Input, OptionList, Static

from agentlang.analysis.why.asking import rules_of, why, why_believed, why_not
from agentlang.analysis.why.explanation import Explanation, label_of, likely_cause, opened, remarks_on
from agentlang.analysis.why.origins import Origins
from agentlang.analysis.why.subject import Subject
from agentlang.cli.panes import text_of
from agentlang.cli.stepper.dialogs import Dialog
from agentlang.cli.stepper.driver import Driver
from agentlang.cli.stepper.rows import wrapped
from agentlang.cli.stepper.snapshots import Snapshot
from agentlang.cli.trace_lines import CODE, Span
from agentlang.errors import Position
from agentlang.knowledge.inspection import ask
from agentlang.runtime.agent import Agent
from agentlang.runtime.reporting.trace import source_line
from agentlang.terms.printing import readable

_MOST_ANSWERS = 100
_LABELS = {"yes": "bold green", "fact": "green", "no": "bold red", "error": "bold red"}


class Moment(NamedTuple):
    """An agent in one round. Its methods are for the driver's thread, since the round may have to be replayed."""

    driver: Driver
    shown: Snapshot
    name: str
    point_at: Callable[[Position], None]
    """Shows a place in the source pane."""

    def agent(self) -> Agent:
        return self.driver.agent_at(self.shown, self.name)

    def origins(self) -> Origins:
        return self.driver.origins_at(self.shown, self.name)

    def __str__(self) -> str:
        return f"{self.name}, in round {self.shown.round:,}"


class Ask(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("up", "recall(-1)"), Binding("down", "recall(1)")]
    AUTO_FOCUS = "Input"

    def __init__(self, moment: Moment, earlier: list[str]) -> None:
        super().__init__(moment.driver)
        self._moment = moment
        self._earlier = earlier
        self._recalled = len(earlier)
        self._asked = ""

    def compose(self) -> ComposeResult:
        with self.frame(f"Ask {self._moment}", ("enter again", "why"), ("↑", "earlier")):
            yield Input(placeholder="a query, as in a rule; asking changes nothing", compact=True)
            with VerticalScroll():
                yield Static(id="question")
                yield Static(id="answer")

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if text := event.value.strip():
            self._earlier[:] = [*(each for each in self._earlier if each != text), text]
            self._recalled, self._asked = len(self._earlier), text
            event.input.clear()
            self.query_one("#question", Static).update(text_of([("?- ", "dim"), (text, CODE)]))
            self.say(Text("…"))
            self.ask_in_background(lambda: self._answers(text), self.say)
        elif self._asked:
            self.app.push_screen(WhyTree(self._moment, self._why))

    def _why(self) -> Explanation:
        subject = Subject(self._moment.agent())
        return why(subject, subject.question(self._asked), self._moment.origins)

    def _answers(self, text: str) -> Text:
        subject = Subject(self._moment.agent())
        answers = ask(subject.state, question := subject.question(text), _MOST_ANSWERS + 1)
        misspelt = [(f"{each}\n", "yellow") for each in subject.misspellings(question)]
        if not answers:
            return text_of(misspelt or [("no", "bold red")])
        lines = [", ".join(f"{name} = {readable(value)}" for name, value in each.items()) for each in answers]
        more = [(f"\nand more than these {_MOST_ANSWERS}", "dim")] * (len(lines) > _MOST_ANSWERS)
        return text_of(
            [*misspelt, *([("\n".join(lines[:_MOST_ANSWERS]), CODE), *more] if answers[0] else [("yes", "bold green")])]
        )

    def action_recall(self, step: int) -> None:
        self._recalled = max(0, min(self._recalled + step, len(self._earlier)))
        field = self.query_one(Input)
        field.value = [*self._earlier, ""][self._recalled]
        field.action_end()


class WhyNot(Dialog):
    def __init__(self, moment: Moment, file: str, line: int) -> None:
        super().__init__(moment.driver)
        self._moment = moment
        self._cursor = (file, line)
        self._rules: list[Position] = []

    def compose(self) -> ComposeResult:
        with self.frame(f"Why not? {self._moment}", ("↑↓", "rule"), ("enter", "tree")):
            yield OptionList(compact=True)
            with VerticalScroll(id="verdict"):
                yield Static(id="answer")

    def on_mount(self) -> None:
        self.ask_in_background(lambda: rules_of(self._moment.agent()), self._list)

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
        def verdicts() -> Text:
            verdict = why_not(self._moment.agent(), rule)
            others = [each.text for each in verdict.children[1:] if each.kind == "note"]
            return text_of([("\n".join([verdict.text, *others]), "")])

        rule = self._rules[event.option_index]
        self.say(Text("…"))
        self._moment.point_at(rule)
        self.ask_in_background(verdicts, self.say)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        moment, rule = self._moment, self._rules[event.option_index]
        self.app.push_screen(WhyTree(moment, lambda: why_not(moment.agent(), rule, origins=moment.origins)))


class WhyTree(Dialog):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("right", "open(True)"), Binding("left", "open(False)")]

    def __init__(self, moment: Moment, explain: Callable[[], Explanation] | None = None) -> None:
        """Without `explain`, it lists the agent's beliefs."""
        super().__init__(moment.driver)
        self._moment = moment
        self._explain = explain or (lambda: why_believed(Subject(moment.agent()), moment.origins))
        self._root: Explanation | None = None
        self._folded: set[Explanation] = set()
        self._listed: list[Explanation] = []

    def compose(self) -> ComposeResult:
        with self.frame(f"Why? {self._moment}", ("↑↓", "move"), ("enter", "open or fold")):
            yield Static("…", id="answer")
            yield OptionList(compact=True)

    def on_mount(self) -> None:
        self.ask_in_background(lambda: opened(self._explain()), self._start)

    def _start(self, root: Explanation) -> None:
        self._root = root
        self.call_after_refresh(self._draw, likely_cause(root) or root)

    def on_resize(self) -> None:
        if self._listed:
            self.call_after_refresh(self._draw, self._listed[self.query_one(OptionList).highlighted or 0])

    def _visible(self, node: Explanation, depth: int) -> Iterator[tuple[Explanation, int]]:
        yield node, depth
        for child in node.children if node.is_open and node not in self._folded else ():
            yield from self._visible(child, depth + 1)

    def _draw(self, chosen: Explanation) -> None:
        assert self._root
        self.query_one("#answer").display = False
        choices, visible = self.query_one(OptionList), list(self._visible(self._root, 0))
        self._listed = [node for node, _ in visible]
        choices.clear_options().add_options(self._text(*each, max(20, choices.size.width - 2)) for each in visible)
        choices.highlighted = self._listed.index(chosen) if chosen in self._listed else 0

    def _text(self, node: Explanation, depth: int, width: int) -> Text:
        is_closed = not node.is_open or node in self._folded
        mark, label = "▸ " if is_closed else "▾ " if node.children else "  ", label_of(node)
        lead: list[Span] = [
            (" " * min(depth, width // 3) + mark, "dim"),
            (label + " " * bool(label), _LABELS.get(label, "magenta")),
        ]
        bindings, note, place = (f"  {each}" * bool(each) for each in remarks_on(node))
        spans = [
            (node.text, "" if node.kind == "note" else CODE),
            (bindings, "dim"),
            (note, "yellow"),
            (place.removesuffix(" ..."), "dim"),
        ]
        return Text("\n").join(map(text_of, wrapped(lead, spans, width)))

    def say(self, text: Text) -> None:
        self.query_one("#answer").display = True
        super().say(text)

    def on_option_list_option_highlighted(self, event: OptionList.OptionHighlighted) -> None:
        if event.option_index < len(self._listed) and (at := self._listed[event.option_index].position):
            self._moment.point_at(at)

    def on_option_list_option_selected(self) -> None:
        self.action_open(None)

    def action_open(self, wanted: bool | None) -> None:
        if (place := self.query_one(OptionList).highlighted) is None:
            return
        node = self._listed[place]
        if not node.is_open and wanted is not False:
            self.ask_in_background(lambda: node.children, lambda _: self._draw(node))
            return
        if node in self._folded and wanted is not False:
            self._folded.remove(node)
        elif not wanted and node.is_open and node.children:
            self._folded.add(node)
        self._draw(node)
