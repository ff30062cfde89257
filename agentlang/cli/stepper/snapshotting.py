"""Makes snapshots of a run. Each costs what changed since the last, and shares the rest with it."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from itertools import count

from agentlang.analysis.why.asking import rules_of
from agentlang.analysis.why.subject import Subject, owner_of
from agentlang.cli.panes import world_picture
from agentlang.cli.sequence import MailLog, Sent
from agentlang.cli.stepper.snapshots import AgentState, Note, Snapshot
from agentlang.errors import AgentlangError, Position, RunError
from agentlang.knowledge.mental_state import MentalState
from agentlang.prolog import engine
from agentlang.runtime.agent import Agent
from agentlang.runtime.apl.agent import AplAgent
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.reporting.warning_log import LoggedWarning
from agentlang.runtime.run import Run
from agentlang.terms.predicates import PERCEPT, predicate_of
from agentlang.terms.printing import plain, writeq

_MOST_EVENTS = 2000
_MOST_NOTES = 200
_MOST_MESSAGES = 500


def first_places(agent: Agent) -> list[Position]:
    """Where the agent can start: a 2APL agent's own plans and PG rules, and then any rule."""
    if not isinstance(agent, AplAgent):
        return rules_of(agent)
    return [plan.at for plan in agent.top.plans] + [rule.at for rule in agent.top.program.goal_rules] + rules_of(agent)


class Snapshotter:
    """Listens to a run. While that is not traced, it still hears of prints, warnings, errors and mail."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._round = 0
        self._events: dict[str, deque[TraceEvent]] = defaultdict(lambda: deque(maxlen=_MOST_EVENTS))
        self._counts: Counter[str] = Counter()
        self._mail: dict[str, deque[Note]] = defaultdict(lambda: deque(maxlen=_MOST_NOTES))
        self._prints: deque[Note] = deque(maxlen=_MOST_NOTES)
        self._numbers = count()
        self._places: dict[str, Position | None] = {}
        self._states: dict[str, AgentState] = {}
        self._new_beliefs: set[str] = set()
        self._new_mail: set[str] = set()
        self._cycles: dict[str, int] = {}
        self.acts: Counter[str] = Counter()
        """How many rules and actions each agent has reported in this round."""
        self.is_traced = True
        self._log = MailLog(run, _MOST_MESSAGES)
        self._sent: tuple[Sent, ...] = ()
        self._mail_noted_to = 0
        run.reporter.on_print = self._on_print
        run.reporter.on_error = self._on_error
        run.reporter.warnings.subscribe(self._on_warning)

    def _on_print(self, speaker: str, text: str) -> None:
        if not self.is_traced:
            self._prints.append(
                Note(next(self._numbers), TraceEvent(self._run.round, speaker, "print", text, None, {}))
            )

    def _on_error(self, name: str, error: RunError) -> None:
        if not (self.is_traced and name in self._run.agents):
            self.remark("error", name, error)

    def _on_warning(self, entry: LoggedWarning) -> None:
        if not (self.is_traced and entry.is_traced):
            self.remark("warning", entry.speaker, entry.warning)

    def set_traced(self, is_traced: bool) -> None:
        if is_traced != self.is_traced:
            self._catch_up()
            self.is_traced = is_traced

    def _catch_up(self) -> None:
        """Makes up for the events of the rounds that were not traced."""
        if not self.is_traced:
            self._cycles.clear()
            self._new_beliefs.update(self._states)
            for sent in (each for each in self._log.sent if each.round > self._mail_noted_to):
                (sender, receiver), content = sent.ends, writeq(sent.message.content)
                details = {
                    "to": receiver,
                    "sender": sender,
                    "performative": plain(sent.message.performative),
                    "handled": True,
                }
                self._add_mail(TraceEvent(sent.round, sender, "send", content, None, details))
                self._add_mail(TraceEvent(sent.round + 1, receiver, "receive", content, None, details))
        self._mail_noted_to = self._run.round

    def _add_mail(self, event: TraceEvent) -> None:
        owner = owner_of(event.agent, self._run)
        self._mail[owner].append(Note(next(self._numbers), event))
        self._new_mail.add(owner)

    def hear(self, event: TraceEvent) -> None:
        """Touches no Prolog, since the event may come from inside it."""
        owner = owner_of(event.agent, self._run)
        self._start_round(event.round)
        self._events[owner].append(event)
        self._counts[owner] += 1
        self._cycles.pop(owner, None)
        kind = event.kind
        if kind in ("rule", "action", "error"):
            self.acts[owner] += kind != "error"
            self._places[owner] = event.position or self._places.get(owner)
        if kind == "belief":
            self._new_beliefs.add(event.agent)
        elif kind in ("send", "receive", "event"):
            self._add_mail(event)
        elif kind in ("print", "log", "warning", "error"):
            self._prints.append(Note(next(self._numbers), event))

    def remark(self, kind: str, speaker: str, error: AgentlangError) -> None:
        """For a warning or an error that is no event of an agent."""
        event = TraceEvent(self._run.round, speaker, kind, error.message, error.position, {})
        self._prints.append(Note(next(self._numbers), event))

    def _start_round(self, round: int) -> None:
        if round != self._round:
            self._round = round
            self._events.clear()
            self._counts.clear()
            self.acts.clear()

    def snapshot(self) -> Snapshot:
        run, before = self._run, self._states
        self._start_round(run.round)
        self._catch_up()
        if self._log.sent and (not self._sent or self._sent[-1] is not self._log.sent[-1]):
            self._sent = tuple(self._log.sent)
        with engine.locked():
            self._states = {name: self._state(agent, before.get(name)) for name, agent in run.agents.items()}
        self._new_beliefs.clear()
        self._new_mail.clear()
        queries = self._run.queries()
        return Snapshot(
            run.round,
            self._states,
            {name: world_picture(world) for name, world in run.worlds.items()},
            tuple(self._prints),
            self._sent,
            queries["hits"],
            queries["hits"] + queries["evaluated"],
            is_traced=self.is_traced,
            new_facts=sum(_new_facts(state, before.get(name)) for name, state in self._states.items()),
        )

    def _state(self, agent: Agent, old: AgentState | None) -> AgentState:
        name, status = agent.name, agent.status()
        events = tuple(self._events.get(name, ()))
        if old and self._cycles.get(name) == agent.cycles and old.status == status:
            return old._replace(events=(), dropped=0) if old.events and not events else old
        self._cycles[name] = agent.cycles
        subject = Subject(agent)
        module, state = subject.name, subject.state
        # A module's first beliefs arrive without events, and it may take the name of one that was released.
        is_current = old and old.module == module == name and module not in self._new_beliefs
        return AgentState(
            name,
            module,
            status,
            old.beliefs if old and is_current else _beliefs(state),
            tuple(map(writeq, agent.percepts())),
            tuple(map(str, state.goals.all())),
            _intentions(agent),
            self._places.get(name) or next(iter(first_places(agent)), None),
            old.mail if old and name not in self._new_mail else tuple(self._mail.get(name, ())),
            events,
            self._counts[name] - len(events),
        )


def _beliefs(state: MentalState) -> tuple[str, ...]:
    try:
        in_own_pane = state.beliefs.unlisted & {PERCEPT}
        return tuple(writeq(fact) for fact in state.beliefs.all_facts() if predicate_of(fact) not in in_own_pane)
    except (RunError, RecursionError) as error:
        return (f"% cannot be shown: {error}",)


def _intentions(agent: Agent) -> tuple[str, ...]:
    try:
        return tuple(agent.intentions())
    except (RunError, RecursionError) as error:
        return (f"% cannot be shown: {error}",)


def _new_facts(state: AgentState, old: AgentState | None) -> int:
    return 0 if old and old.beliefs is state.beliefs else len(state.beliefs)
