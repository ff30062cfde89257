"""Makes snapshots of a run. Each costs what changed since the last, and shares the rest with it."""

from __future__ import annotations

from collections import Counter, defaultdict, deque
from itertools import count

from agentlang.cli.panes import world_picture
from agentlang.cli.stepper.snapshots import AgentState, Note, Snapshot
from agentlang.errors import AgentlangError, Position, RunError
from agentlang.knowledge.mental_state import MentalState
from agentlang.prolog import engine
from agentlang.runtime.agent import Agent
from agentlang.runtime.apl.agent import AplAgent
from agentlang.runtime.reporting.trace import TraceEvent
from agentlang.runtime.run import Run
from agentlang.terms.predicates import PERCEPT, predicate_of
from agentlang.terms.printing import writeq

_MOST_EVENTS = 2000
_MOST_NOTES = 200


def active_state(agent: Agent) -> tuple[str, MentalState]:
    """The state that the agent reasons with now, after the name that its events carry."""
    return (agent.active.name, agent.active.state) if isinstance(agent, AplAgent) else (agent.name, agent.state)


def first_places(agent: Agent) -> list[Position]:
    """Where the agent can start: a 2APL agent's own plans and PG rules, and then any rule."""
    if not isinstance(agent, AplAgent):
        return agent.rules()
    return [plan.at for plan in agent.top.plans] + [rule.at for rule in agent.top.program.goal_rules] + agent.rules()


def owner_of(name: str, run: Run) -> str:
    """The agent behind an event. Those of a module carry the name owner.id."""
    while name not in run.agents and "." in name:
        name = name.rpartition(".")[0]
    return name


class Recorder:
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

    def hear(self, event: TraceEvent, owner: str) -> None:
        """Touches no Prolog, since the event may come from inside it."""
        self._start_round(event.round)
        self._events[owner].append(event)
        self._counts[owner] += 1
        self._cycles.pop(owner, None)
        kind = event.kind
        if kind in ("rule", "action", "error"):
            self._places[owner] = event.position or self._places.get(owner)
        if kind == "belief":
            self._new_beliefs.add(event.agent)
        elif kind in ("send", "receive", "event"):
            self._mail[owner].append(Note(next(self._numbers), event))
            self._new_mail.add(owner)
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

    def snapshot(self) -> Snapshot:
        run, before = self._run, self._states
        self._start_round(run.round)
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
            queries["hits"],
            queries["hits"] + queries["evaluated"],
            new_facts=sum(_new_facts(state, before.get(name)) for name, state in self._states.items()),
        )

    def _state(self, agent: Agent, old: AgentState | None) -> AgentState:
        name, status = agent.name, agent.status()
        events = tuple(self._events.get(name, ()))
        if old and self._cycles.get(name) == agent.cycles and old.status == status:
            return old._replace(events=(), dropped=0) if old.events and not events else old
        self._cycles[name] = agent.cycles
        module, state = active_state(agent)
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
