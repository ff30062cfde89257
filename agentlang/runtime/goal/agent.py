"""A GOAL agent, as the rounds drive it."""

from __future__ import annotations

from typing import Final

from agentlang.compiler.goal import system
from agentlang.errors import RunError
from agentlang.limits import MAX_CALL_DEPTH
from agentlang.runtime.agent import AGENT_ERRORS, Activity, as_run_error
from agentlang.runtime.goal.modules import Run, run_life, run_module, run_role
from agentlang.runtime.goal.roster import Roster
from agentlang.runtime.goal.state import EntityRemoved, GoalAgentState, Interruption
from agentlang.runtime.mail import Message
from agentlang.runtime.platform import Platform
from agentlang.runtime.population import Population
from agentlang.terms.model import Struct, Term, compound
from agentlang.terms.printing import readable

_MOODS: Final = {"inform": ":", "ask": "?", "request": "!", ":": ":", "?": "?", "!": "!"}


class GoalAgent(GoalAgentState):
    """A running GOAL agent, which goes through its modules one cycle at a time and then shuts down."""

    def __init__(self, launched: system.GoalAgent, platform: Platform, roster: Roster) -> None:
        super().__init__(launched, platform, roster)
        self._stack: list[Run] = [run_life(self)]

    def cycle(self) -> Activity:
        """Runs until the end of this round's cycle. Module calls go on a stack of its own, not on Python's."""
        stack = self._stack
        while stack or self._shut_down():
            try:
                request = next(stack[-1], None)
                if isinstance(request, Activity):
                    return request
                if request is None:
                    stack.pop()
                elif len(stack) > MAX_CALL_DEPTH:
                    raise RunError(f"modules call each other more than {MAX_CALL_DEPTH:,} deep")
                else:
                    stack.append(run_module(self, request))
            except AGENT_ERRORS as error:
                self._fail(error)
            except EntityRemoved:
                stack.clear()
            except Interruption:
                self.interrupt()
        return Activity.IDLE

    def footprint(self) -> int:
        return super().footprint() + 1000 * len(self.calls)

    def abandon(self, message: str) -> None:
        self._fail(RunError(message))
        self.paused, self.slow_action, self.ended = False, None, self.shutting_down
        self.platform.scheduler.wake(self)

    def _fail(self, error: BaseException) -> None:
        self.stop(as_run_error(error, self.calls[-1][0].at if self.calls else self.program.at))
        self._stack.clear()

    def dismiss(self) -> None:
        self.perception.cancel_timers()
        self.roster.remove(self.name)
        del self.platform.mail.mailboxes[self.name]
        self.platform.knowledge.release(self.state)
        if self.world:
            try:
                if not self.ended:
                    self.world.agent_ended(self.name)
            finally:
                self.world.leave(self.name)

    def replace_life(self, life: Run) -> None:
        """Replaces what the agent runs. It must be called before the agent's first cycle."""
        self._stack[0] = life

    def interrupt(self) -> None:
        del self._stack[1:]
        self._leave_all_modules()
        self.platform.scheduler.waiting_for_percepts.pop(self, None)
        self.paused, self.slow_action = False, None
        self.platform.scheduler.wake(self)

    def _leave_all_modules(self) -> None:
        self.calls.clear()
        while len(self.state.goals.stack) > 1:
            self.state.goals.pop()

    def _shut_down(self) -> bool:
        """Starts the shutdown module, or ends the agent if that has run. A focus that an error cut short stays."""
        if self.watcher:
            self.watcher.ended()
            self.watcher = None
        self.calls.clear()
        if self.semantics.ends_without_focus:
            self.state.goals.skips_hidden_goals = False  # so that leaving checks no goal, which could raise an error
            self._leave_all_modules()
        self.ended, self.shutting_down = self.shutting_down, True
        if self.ended:
            self.state.goals.remove([goal for goals in self.state.goals.stack[:-1] for goal in goals], "left")
            self.perception.cancel_timers()
            self.roster.change(self.name, None, False)
            if self.world:
                self.world.agent_ended(self.name)
        else:
            self._stack.append(run_role(self, "shutdown"))
        return not self.ended

    def set_tracing(self, tracing: bool) -> None:
        super().set_tracing(tracing)
        if self.tracer:
            self.tracer.percepts_are_beliefs = self.semantics.events_are_beliefs

    def has_new_percepts(self) -> bool:
        try:
            return self.has_lost_entity() or self.perception.would_perceive_change()
        except RunError:  # the agent meets the error again in its own cycle
            return True

    def message_from(self, sender: str, performative: str, content: Term) -> Message:
        if performative not in _MOODS:
            raise ValueError(f"a GOAL message is one of {', '.join(_MOODS)}, not {performative}")
        return Message(self.name, sender, _MOODS[performative], content)

    def intentions(self) -> list[str]:
        return [readable(compound(module.name, frame[1:])) for module, frame in self.calls[-40:]]

    def percepts(self) -> list[Term]:
        return [item.term for item in self.perception.inbox.percepts]


class GoalPopulation(Population):
    """Starts GOAL agents by the launch policy: at the start, and for each entity that comes later."""

    def __init__(self, compiled: system.GoalSystem, platform: Platform) -> None:
        super().__init__(platform)
        self._compiled = compiled
        self._launcher = system.Launcher(compiled)
        self._world = next(iter(platform.worlds.values()), None)
        actions = [
            action for program in compiled.programs.values() for rule in program.rules for action in rule.actions
        ]
        self.roster = Roster(platform.peers, has_channels=any(action.kind == "subscribe" for action in actions))

    def start(self) -> None:
        world, launcher = self._world, self._launcher
        may_be_none = bool(world and world.awaits_entities())
        self._launch(launcher.at_start(world.entities if world else {}, may_be_none=may_be_none), at_start=True)
        self.platform.reporter.warnings.add_from_loading(launcher.warnings)
        if world:
            world.on_entity = self._launch_for

    def _launch_for(self, entity: str) -> None:
        assert self._world
        self._launcher.warnings.clear()
        self._world.guarded("", lambda: self._launch(self._launcher.for_entity(entity, self._kind_of(entity))), None)
        for warning in self._launcher.warnings:
            self.platform.reporter.warnings.add(self._world.name, warning)

    def _kind_of(self, entity: str) -> str:
        return self._world.entities[entity] if self._world else ""

    def add(self, name: str, program: str, entity: str | None) -> None:
        programs = self._compiled.programs
        if program not in programs:
            raise ValueError(f"no agent {program} is defined; there are {', '.join(programs)}")
        self._launch([system.GoalAgent(name, programs[program], entity)])
        self._launcher.names.add(name)

    def _launch(self, launched: list[system.GoalAgent], *, at_start: bool = False) -> None:
        """The other agents hear of the new ones last, since an error may yet take those out again."""
        names = [each.name for each in launched]
        agents = [
            GoalAgent(each, self.platform, self.roster) for each in launched[self.own_part(names, at_start=at_start)]
        ]
        self.roster.agents.update(dict.fromkeys(names, True))
        knows_others = bool(launched) and launched[0].program.semantics.events_are_beliefs
        others = list(self.platform.scheduler.agents.values()) if knows_others else []
        everyone = [Struct("agent", (name,)) for name in self.roster.agents] if knows_others else []
        for agent in agents:
            if knows_others:
                agent.state.beliefs.add_facts([Struct("me", (agent.name,)), *everyone])
            self.admit(agent)
        for agent in agents:
            if agent.world and agent.entity:
                agent.world.join(agent.name, agent.entity)
        for other in others:
            other.state.beliefs.add_facts(everyone[-len(names) :])
            self.platform.scheduler.wake(other)
