"""The panes, and the keys that act on them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.message import Message
from textual.screen import Screen
from textual.widget import AwaitMount
from textual.widgets import Static

from agentlang.cli.panes import text_of
from agentlang.cli.stepper import rows
from agentlang.cli.stepper.background import ask_in_background
from agentlang.cli.stepper.bars import key_bar, status_bar
from agentlang.cli.stepper.dialogs import BreakpointList, Dialog, GoTo, Help, MailDiagram
from agentlang.cli.stepper.driver import Driver, Pace
from agentlang.cli.stepper.questions import Ask, Moment, WhyNot, WhyTree
from agentlang.cli.stepper.snapshots import AgentState, Snapshot
from agentlang.cli.stepper.widgets import Pane, SourcePane, WorldPane
from agentlang.compiler.apl.system import AplSystem
from agentlang.errors import Position, Source

_ROOMY = (100, 34)
_FAR = 10**9


class Changed(Message):
    """The driver has run on, or has come to rest."""

    def can_replace(self, message: Message) -> bool:
        return isinstance(message, Changed)


class Panes(Screen[None]):
    AUTO_FOCUS = "#source"
    # A key with priority is handled before the next one is read, so that what is typed at once reaches its window.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("n", "round"),
        Binding("s", "action"),
        Binding("b", "back"),
        Binding("c", "continue"),
        Binding("g", "go_to", priority=True),
        Binding("m", "mail"),
        Binding("enter", "explain"),
        Binding("tab", "agent(1)"),
        Binding("shift+tab", "agent(-1)"),
        Binding("slash", "ask", priority=True),
        Binding("w", "why_not"),
        Binding("k", "breakpoints", priority=True),
        Binding("space", "toggle_breakpoint"),
        Binding("right", "pane(1)"),
        Binding("left", "pane(-1)"),
        Binding("down", "move(1, 0)"),
        Binding("up", "move(-1, 0)"),
        Binding("pagedown", "move(0, 1)"),
        Binding("pageup", "move(0, -1)"),
        Binding("end", f"move({_FAR}, 0)"),
        Binding("home", f"move(-{_FAR}, 0)"),
        Binding("z", "zoom"),
        Binding("escape", "zoom(False)"),
        Binding("f", "file"),
        Binding("question_mark", "help"),
        Binding("q", "app.quit"),
    ]

    def __init__(self, driver: Driver, program: str, first_round: int | None) -> None:
        super().__init__()
        self._first_round = first_round
        self.shown = driver.history.latest
        self.agent = next(iter(self.shown.agents), "")
        self._driver = driver
        self._program = program
        self._is_2apl = isinstance(driver.run.compiled, AplSystem)
        self._latest = self.shown
        self._earliest = self.shown.round
        self._is_continuing = False
        self._notice = ""
        self._world = 0
        self._opening = AwaitMount(self, [])
        self._queries: list[str] = []
        self._source = SourcePane()
        self._picture = WorldPane()

    def compose(self) -> ComposeResult:
        yield Static(id="status")
        with Horizontal(id="panes"):
            with Vertical(id="doing"):
                yield self._source
                yield Pane("Plans", "plans") if self._is_2apl else Pane("Modules", "modules")
                if not self._is_2apl:
                    yield Pane("Percepts", "percepts")
                yield Pane("Trace", "trace")
            with Vertical(id="knowing"):
                if self.shown.pictures:
                    yield self._picture
                yield Pane("Beliefs", "beliefs")
                yield Pane("Goals", "goals")
                yield Pane("Messages", "messages")
        yield Static(id="keys")

    def on_mount(self) -> None:
        self._driver.on_change = lambda: self.post_message(Changed())
        self._show(self.shown)
        if self._first_round:
            self._go(self._first_round)

    def on_resize(self) -> None:
        self.set_class(self.size.width >= _ROOMY[0] and self.size.height >= _ROOMY[1], "roomy")
        self._draw_bars()

    def on_changed(self) -> None:
        if self._driver.crash:
            self.app.exit()
            return
        self._is_continuing &= self._driver.is_moving
        latest = self._driver.history.latest
        if latest is self._latest:
            self._tell(self.shown.news)
        else:
            self._latest = latest
            self.agent = latest.actor or self.agent
            self._show(latest)

    # Drawing.

    def _show(self, snapshot: Snapshot) -> None:
        self.shown, self._notice = snapshot, snapshot.news
        if self.agent not in snapshot.agents:  # it was launched in a later round
            self.agent = next(iter(snapshot.agents))
        agent, names_speakers = snapshot.agents[self.agent], len(snapshot.agents) > 1
        panes = {pane.id: pane for pane in self.query(Pane)}
        for name in ("beliefs", "goals"):
            panes[name].heading = name.title() + f" of {agent.module}" * (agent.module != agent.name)
        panes["beliefs"].show(lambda width: rows.beliefs(agent, width))
        panes["goals"].show(lambda width: rows.goals(agent, width))
        if self._is_2apl:
            panes["plans"].show(lambda width: rows.plans(agent, width))
        else:
            panes["modules"].show(lambda width: rows.modules(agent, width))
            panes["percepts"].show(lambda width: rows.percepts(agent, width))
        panes["trace"].show(lambda width: rows.trace(agent, width, is_traced=snapshot.is_traced))
        panes["messages"].show(
            lambda width: rows.messages(agent, snapshot.prints, width, names_speakers=names_speakers)
        )
        if agent.at:
            self._show_source(agent.at.source, agent)
        self._show_world()
        self._draw_bars()

    def _show_source(self, source: Source, agent: AgentState) -> None:
        places = [event.position for event in agent.events if event.kind in ("rule", "action")]
        visited = {at.line for at in places if at and at.file == source.name}
        current = agent.at.line if agent.at and agent.at.file == source.name else None
        self._source.show_source(source, current, visited)
        self._show_breakpoints()

    def _show_breakpoints(self, result: None = None) -> None:
        if source := self._source.source:
            points = self._driver.breakpoints.all
            self._source.show_breakpoints({each.number for each in points if each.covers(source.name, each.number)})

    def _point_at(self, at: Position) -> None:
        self._show_source(at.source, self.shown.agents[self.agent])
        self._source.point_at(at.line)
        for screen in self.app.screen_stack:  # a window in between keeps its own picture of the panes
            screen.refresh()

    def _show_world(self) -> None:
        if pictures := list(self.shown.pictures.items()):
            self._picture.show_picture(*pictures[self._world % len(pictures)])

    def _draw_bars(self) -> None:
        width, is_running = self.size.width, self._is_continuing
        status = status_bar(self._program, self.shown, self._latest, self.agent, width, is_running=is_running)
        keys = key_bar(width, is_running=is_running, has_agents=len(self.shown.agents) > 1)
        self.query_one("#status", Static).update(status, layout=False)
        notice = text_of([(f" {self._notice}", "bold yellow")])
        self.query_one("#keys", Static).update(notice if self._notice else keys, layout=False)

    def _tell(self, notice: str) -> None:
        self._notice = notice
        self._draw_bars()

    # Moving the run.

    def action_round(self) -> None:
        if self.shown is self._latest or self._driver.is_moving:
            self._move(Pace.ROUND)
        else:
            self._go(self.shown.round + 1)

    def action_action(self) -> None:
        self._move(Pace.ACTION)

    def action_continue(self) -> None:
        if self._driver.is_moving:
            self._pause()
        else:
            self._move(Pace.ONWARDS)

    def _pause(self) -> None:
        self._driver.pause()
        self._tell("Pausing… A query has to end first, but q quits at once")

    def _move(self, pace: Pace, destination: int | None = None) -> None:
        if self._is_continuing:
            self._pause()
        elif self._latest.ending:
            self._show(self._latest)
            self._tell("The run is over: b and g go back, / and w ask about its end, q quits")
        else:
            self._is_continuing = pace is Pace.ONWARDS
            self._driver.move(pace, destination)
            self._tell("")

    def action_back(self) -> None:
        if self._driver.is_moving:
            self._pause()
        elif self.shown.round > self._earliest:
            self._go(self.shown.round - 1)
        else:
            self._tell("This is the start of the run")

    def _go(self, round: int) -> None:
        round = max(round, self._earliest)
        if round > self._latest.round:
            self._move(Pace.ONWARDS, round)
        elif kept := self._driver.history.at(round):
            self._show(kept)
        else:
            self._tell(f"Replaying up to round {round:,}…")
            ask_in_background(self, self._driver, lambda: self._driver.snapshot_at(round), self._show, self._tell)

    # Looking around.

    def action_agent(self, step: int) -> None:
        names = list(self.shown.agents)
        self.agent = names[(names.index(self.agent) + step) % len(names)]
        self._show(self.shown)

    def action_pane(self, step: int) -> None:
        panes, was_zoomed = list(self.query(Pane)), bool(self.maximized)
        place = panes.index(self.focused) if isinstance(self.focused, Pane) else 0
        self.minimize()
        self.set_focus(panes[(place + step) % len(panes)])
        self.action_zoom(was_zoomed)

    def action_move(self, lines: int, pages: int) -> None:
        if isinstance(pane := self.focused, Pane):
            pane.move(lines + pages * max(1, pane.size.height - 1))
            self._tell("")

    def action_zoom(self, wanted: bool = True) -> None:
        if wanted and self.focused and not self.maximized:
            self.maximize(self.focused, container=False)
        else:
            self.minimize()

    def action_file(self) -> None:
        sources, shown = self._driver.sources, self._source.source
        if self._picture.has_focus:
            self._world += 1
            self._show_world()
        elif sources:
            place = next((index for index, each in enumerate(sources) if shown and each.name == shown.name), -1)
            self._show_source(sources[(place + 1) % len(sources)], self.shown.agents[self.agent])

    def action_toggle_breakpoint(self) -> None:
        if source := self._source.source:
            toggle = partial(self._driver.breakpoints.toggle_line, source.name, self._source.cursor)
            ask_in_background(self, self._driver, toggle, self._show_breakpoints, self._tell)

    async def action_ask(self) -> None:
        self._question(lambda moment: Ask(moment, self._queries))
        await self._opening

    def action_why_not(self) -> None:
        source = self._source.source
        self._question(lambda moment: WhyNot(moment, source.name if source else "", self._source.cursor))

    def action_explain(self) -> None:
        if self.focused and self.focused.id == "beliefs":
            self._question(WhyTree)
        else:
            self.action_why_not()

    def _question(self, dialog: Callable[[Moment], Dialog]) -> None:
        """A run that is under way comes to rest first, so that the window names the round that it speaks of."""

        def open_dialog(result: None) -> None:
            self.on_changed()
            self._open(dialog(Moment(self._driver, self.shown, self.agent, self._point_at)))

        if self._driver.is_moving:
            ask_in_background(self, self._driver, lambda: None, open_dialog, self._tell)
        else:
            open_dialog(None)

    async def action_go_to(self) -> None:
        self._open(GoTo(self._driver, self._go))
        await self._opening

    def action_mail(self) -> None:
        self._open(MailDiagram(self._driver, self.shown, self._go))

    async def action_breakpoints(self) -> None:
        self._open(BreakpointList(self._driver))
        await self._opening

    def action_help(self) -> None:
        self._open(Help(self._driver))

    def _open(self, dialog: Dialog) -> None:
        self._driver.pause()
        self._opening = self.app.push_screen(dialog, self._show_breakpoints)
