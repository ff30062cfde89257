"""Rounds. Each gives every awake agent one cycle, in order, then ticks the environments and delivers mail."""

from __future__ import annotations

from bisect import insort
from collections.abc import Callable
from operator import attrgetter
from typing import Any, Protocol

from agentlang.errors import AgentlangError, Position, RunError
from agentlang.knowledge.store import Knowledge, MakeMind
from agentlang.runtime.agent import ACTED, Agent, as_run_error
from agentlang.runtime.clock import Clock, RealClock
from agentlang.runtime.options import Options
from agentlang.runtime.standstill import Standstill
from agentlang.runtime.trace import TraceEvent, Tracer
from agentlang.runtime.worlds import World
from agentlang.terms.model import Term

_ORDER = attrgetter("order")


class Mailbox(Protocol):
    def receive(self, message: Any) -> None: ...

    def receive_event(self, event: Term, environment: str) -> None: ...


def _ignore(*arguments: object) -> None:
    pass


class Rounds:
    def __init__(self, options: Options, make_mind: MakeMind | None = None) -> None:
        self.options = options
        self.knowledge = Knowledge(options.cache, options.max_inferences, make_mind)
        self.count = 0
        self.clock = (RealClock if options.realtime else Clock)(lambda: self.count)
        self.agents: dict[str, Agent] = {}
        self.awake: list[Agent] = []
        self.mailboxes: dict[str, Mailbox] = {}
        self.mail: list[tuple[object, object]] = []
        """This round's messages, each after its receiver's name."""
        self.worlds: dict[str, World] = {}
        self.lookouts: dict[Agent, None] = {}
        """The sleeping agents that a change in their percepts wakes."""
        self.unfinished_lines: dict[Agent, None] = {}
        self.standstill = Standstill(self)
        self.listeners: list[Callable[[TraceEvent], None]] = []
        self.on_print: Callable[[str, str], None] = _ignore
        self.on_error: Callable[[str, RunError], None] = _ignore
        self.on_warning: Callable[[str, AgentlangError], None] = _ignore
        self.load_warnings: list[AgentlangError] = []
        self._last_change = 0

    def add(self, agent: Agent) -> None:
        self.agents[agent.name] = agent
        self.awake.append(agent)

    def advance(self, last_round: int) -> str | None:
        """The one step that drives everything. Runs up to that round, and says why if the run stopped before."""
        mail, timers, worlds = self.mail, self.clock.timers, self.worlds
        while self.awake or self._has_more_to_come():
            if self.count >= last_round:
                return None
            self.count += 1
            busiest, sleepers = 0, None
            for agent in self.awake:
                agent.cycles += 1
                try:
                    activity = agent.cycle()
                except (RunError, ArithmeticError, RecursionError) as error:
                    agent.stop(as_run_error(error, None))
                    activity, busiest = 0, ACTED
                if activity:
                    busiest |= activity
                elif sleepers:
                    sleepers.append(agent)
                else:
                    sleepers = [agent]
            if sleepers:
                self._put_to_sleep(sleepers)
            if worlds and self._tick_worlds():
                busiest = ACTED
            if mail:
                self._deliver_mail()
            if timers:
                self.clock.ring_timers()
            if busiest == ACTED:
                self._last_change = self.count
            elif busiest and self.standstill.is_final(self._last_change):
                return "stuck"
        return "idle"

    def wake(self, agent: Agent) -> None:
        if agent.asleep and not (agent.ended or agent.paused):
            agent.asleep = False
            insort(self.awake, agent, key=_ORDER)

    def touch(self, agent: Agent) -> None:
        """Something outside the run changed the agent."""
        self._last_change = self.count + 1
        self.wake(agent)

    def _put_to_sleep(self, sleepers: list[Agent]) -> None:
        for agent in sleepers:
            agent.asleep = True
        if len(sleepers) == 1:
            self.awake.remove(sleepers[0])
        else:
            self.awake = [agent for agent in self.awake if not agent.asleep]

    def _has_more_to_come(self) -> bool:
        if any(world.busy() for world in self.worlds.values()):
            return True
        while self.clock.timers and not self.awake:
            self.clock.wait_until(self.clock.timers[0][0])
            self.clock.ring_timers()
        return bool(self.awake)

    def _deliver_mail(self) -> None:
        mailboxes: dict[Any, Mailbox] = self.mailboxes
        for receiver, message in self.mail:
            if receiver in mailboxes:
                mailboxes[receiver].receive(message)
        self.mail.clear()

    def _tick_worlds(self) -> bool:
        for world in self.worlds.values():
            world.tick()
        for agent in list(self.lookouts) if self.lookouts else ():
            agent.notice_environment()
        return self._deliver_events()

    def _deliver_events(self) -> bool:
        return any([world.deliver_events(self) for world in self.worlds.values() if world.host.events])  # noqa: C419

    def take_news(self, *, look_around: bool) -> None:
        """What came from outside since the last round. Only a run that had ended looks at its worlds once more."""
        if self._deliver_events() or self.mail:
            self._last_change = self.count + 1
        self._deliver_mail()
        for agent in list(self.lookouts) if look_around else ():
            agent.notice_environment()

    def warn(self, agent: Agent, message: str, at: Position) -> None:
        if agent.tracer:
            agent.tracer.emit("warning", message, at)
        self.on_warning(agent.name, AgentlangError(message, at))

    def tracer(self, name: str) -> Tracer:
        return Tracer(name, lambda: self.count, self._publish)

    def _publish(self, event: TraceEvent) -> None:
        for listener in self.listeners:
            listener(event)

    def set_listeners(self, listeners: list[Callable[[TraceEvent], None]]) -> None:
        switched = bool(listeners) != bool(self.listeners)
        self.listeners = listeners
        for agent in self.agents.values() if switched else ():
            agent.set_tracing(bool(listeners))

    def finish(self) -> None:
        """Prints the output that still lacks its line end."""
        while self.unfinished_lines:
            self.unfinished_lines.popitem()[0].finish_line()
