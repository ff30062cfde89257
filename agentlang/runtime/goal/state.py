"""The state of a GOAL agent, which its actions and modules work on."""

from __future__ import annotations

from typing import Protocol

from agentlang.compiler.frames import Frame
from agentlang.compiler.goal import system
from agentlang.compiler.goal.rules import Action, Module, Rule
from agentlang.compiler.goal.semantics import Semantics
from agentlang.errors import Position
from agentlang.knowledge.inbox import BeliefInbox, Inbox
from agentlang.knowledge.mental_state import MentalState
from agentlang.runtime.agent import Agent
from agentlang.runtime.goal.perception import Perception
from agentlang.runtime.goal.roster import Roster
from agentlang.runtime.platform import Platform
from agentlang.runtime.worlds.slow_actions import SlowAction
from agentlang.terms.model import Term
from agentlang.terms.predicates import PERCEPT


class EntityRemoved(Exception):
    """Ends whatever the agent is doing, and starts its shutdown."""


class Interruption(Exception):
    """Raised by a watcher. The agent abandons all the modules that it is in, and goes on with its life."""


class Watcher(Protocol):
    """Hears of an agent's progress as it happens, as a test must."""

    def cycle_started(self) -> None: ...

    def entering(self, module: Module, frame: Frame) -> None: ...

    def left(self, module: Module) -> None: ...

    def performed(self, action: Action, frame: Frame) -> None: ...

    def ended(self) -> None:
        """Hears that the agent has ended, before its shutdown module runs."""


class GoalAgentState(Agent):
    """What a GOAL agent's actions and modules work on: its mental state, entity, perception and module calls."""

    def __init__(self, launched: system.GoalAgent, platform: Platform, roster: Roster) -> None:
        super().__init__(launched.name, platform.options, platform.clock, platform.mail, platform.reporter)
        self.program = launched.program
        self.semantics: Semantics = launched.program.semantics
        self.roles: dict[str, Module] = launched.program.roles
        self.entity: str | None = launched.entity
        self.world = next(iter(platform.worlds.values())) if launched.entity else None
        self.platform = platform
        self.roster = roster
        self.state = platform.knowledge.new_state(self.program.theory, self)
        self.state.beliefs.load(self.program.knowledge, hidden=True)
        self.state.goals.skips_hidden_goals = self.semantics.checks_visible_goals
        inbox = self.state.inbox = _new_inbox(self.state, self.semantics)
        self.perception = platform.mail.mailboxes[self.name] = Perception(
            self, self.program, inbox, self.world, platform
        )
        self.slow_action: tuple[SlowAction, Frame] | None = None
        """The slow action that the agent waits for, with the frame of the postcondition."""
        self.watcher: Watcher | None = None
        self.calls: list[tuple[Module, Frame]] = []
        self.loaded_rules: set[Term] = set()
        self.rules_needing_all_answers: tuple[Rule, ...] = ()
        self.quiet = True
        """Whether this cycle has had no action and no change in percepts or messages."""
        self.quiet_cycles = 0
        self.impurities_before_cycle = 0
        self.shutting_down = False

    def has_lost_entity(self) -> bool:
        return self.world is not None and self.entity in self.world.removed_entities and not self.shutting_down

    def pause(self, milliseconds: int) -> None:
        self.paused = True
        self.platform.clock.set_timer(self.now() + milliseconds, self._resume)

    def wait_for(self, action: SlowAction, solved: Frame, at: Position) -> None:
        self.paused, self.slow_action, action.on_end = True, (action, solved), self._resume
        self.platform.slow_actions.start(action, self.name, at)

    def _resume(self) -> None:
        self.paused = False
        self.platform.scheduler.wake(self)


def _new_inbox(state: MentalState, semantics: Semantics) -> Inbox:
    if not semantics.events_are_beliefs:
        return Inbox(state.writer, state.queries, state.theory.inbox_reads)
    is_edited = any(PERCEPT in write.predicates for write in state.theory.sites.writes)
    return BeliefInbox(state.writer, state.queries, state.beliefs, state.goals, is_edited=is_edited)
