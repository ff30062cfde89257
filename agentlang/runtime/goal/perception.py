"""How percepts, messages and timers reach a GOAL agent's inbox."""

from __future__ import annotations

from typing import Final

from agentlang.compiler.goal.program import GoalProgram
from agentlang.errors import CacheMismatchError
from agentlang.knowledge.inbox import Inbox, Item, Letter
from agentlang.runtime.agent import Agent
from agentlang.runtime.mail import Mailbox, Message
from agentlang.runtime.platform import Platform
from agentlang.runtime.worlds.percepts import Difference, Percepts
from agentlang.runtime.worlds.world import World
from agentlang.terms.model import Struct, Term
from agentlang.terms.printing import writeq

_NO_ITEMS: Final[list[Item]] = []


class Perception(Mailbox):
    """Collects what arrives for one agent, and hands it to the inbox at the start of each cycle."""

    def __init__(
        self, agent: Agent, program: GoalProgram, inbox: Inbox, world: World | None, platform: Platform
    ) -> None:
        self.inbox = inbox
        self._agent = agent
        self._world = world
        self._percepts = Percepts(agent.state.database.numbers)
        self._version: object = None
        """The world's version of the percepts in the inbox."""
        self._program = program
        self._warnings = platform.warnings
        self._scheduler = platform.scheduler
        self._clock = platform.clock
        self._messages: list[Letter] = []
        self._events: list[Term] = []
        self._timers: dict[Term, int] = {}

    def receive(self, message: Message) -> None:
        if not self._agent.ended:
            if not self._program.may_read(message.content):
                is_kept = self._program.semantics.events_are_beliefs
                self._warnings.message_not_taken(self._agent.name, message.content, message.at, is_kept=is_kept)
            self._messages.append((message.content, str(message.performative), message.sender))
            self._scheduler.wake(self._agent)

    def receive_event(self, event: Term, environment: str) -> None:
        if not self._agent.ended:
            self._events.append(event)
            self._scheduler.wake(self._agent)

    def refresh(self) -> bool:
        """Starts a cycle, and says whether anything is new or gone. What is the same as before sets no flag."""
        had_events, difference = bool(self._events), self._perceive(self._events, consume=True)
        self._events.clear()
        had_messages, messages = bool(self.inbox.messages), self._take_messages()
        if difference:
            self._percepts.accept(difference)
            new = list(difference.added.values())
            for item in new:
                if isinstance(item.term, str) and self._world:
                    self._warnings.check_value(self._world.name, item.term, self._world.at)
            self.inbox.start_cycle(list(difference.removed.values()), new, messages)
        else:
            self.inbox.start_cycle(_NO_ITEMS, _NO_ITEMS, messages)
        return had_events or had_messages or bool(messages) or difference is not None

    def would_perceive_change(self) -> bool:
        return self._perceive([], consume=False) is not None

    def _perceive(self, events: list[Term], *, consume: bool) -> Difference | None:
        name, world = self._agent.name, self._world
        if world is None:
            return self._percepts.compare([], events) if events or self.inbox.percepts else None
        version = world.percept_version(name)
        is_unchanged = version is not None and not events and bool(version == self._version)
        if is_unchanged and not self._agent.state.queries.verifies:
            return None
        self._version = None
        difference, will_last = world.perceive(name, self._percepts, events, consume=consume)
        if is_unchanged and difference:
            raise CacheMismatchError(
                f"the percepts of {name} changed, but {world.name}'s percept_version did not", world.at
            )
        if will_last and (consume or not difference):
            self._version = version
        return difference

    def _take_messages(self) -> list[Letter]:
        if not self._messages:
            return []
        messages, tracer = list(dict.fromkeys(self._messages)), self._agent.tracer
        self._messages.clear()
        if tracer:
            for content, mood, sender in messages:
                tracer.emit("receive", writeq(content), sender=sender, performative=mood, handled=True)
        return messages

    def start_timer(self, name: Term, step: int, span: int) -> None:
        self.cancel_timer(name)
        self._set_timer(name, self._clock.now(), step, step, span)

    def _set_timer(self, name: Term, start: int, elapsed: int, step: int, span: int) -> None:
        def fire() -> None:
            del self._timers[name]
            self.receive_event(Struct("timer", (name, elapsed)), "")
            if elapsed < span:
                self._set_timer(name, start, elapsed + step, step, span)

        self._timers[name] = self._clock.set_timer(start + elapsed, fire)

    def cancel_timer(self, name: Term) -> bool:
        number = self._timers.pop(name, None)
        if number is not None:
            self._clock.cancel_timer(number)
        return number is not None

    def cancel_timers(self) -> None:
        for name in list(self._timers):
            self.cancel_timer(name)
