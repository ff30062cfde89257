"""All the warnings about a system. Its environments are set up, to learn their actions, but nothing runs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from agentlang.analysis.percepts import unknown_percepts
from agentlang.analysis.unopened_worlds import UnopenedWorld, stand_ins
from agentlang.compiler.apl import warnings as apl
from agentlang.compiler.apl.system import AplSystem
from agentlang.compiler.goal import warnings as goal
from agentlang.compiler.goal.system import GoalSystem, Launcher
from agentlang.compiler.loading import CompiledSystem
from agentlang.compiler.theory import Theory
from agentlang.compiler.warnings import KnownNames, agent_names, singletons
from agentlang.errors import AgentlangError, did_you_mean
from agentlang.prolog import engine
from agentlang.prolog.program import left_out
from agentlang.runtime.options import Options
from agentlang.runtime.worlds.starting import start_worlds
from agentlang.runtime.worlds.world import World
from agentlang.syntax.nodes import Compound, Node
from agentlang.world.actions import declared_actions


def check(
    compiled: CompiledSystem, parameters: Mapping[str, object], *, java: bool = False, trusted: bool = True
) -> list[AgentlangError]:
    """Unless the project is `trusted`, only bundled worlds are set up, and never its own Python file or jar."""
    worlds = start_worlds(compiled, {} if trusted else stand_ins(compiled), parameters, Options(java=java))
    try:
        return warnings_of(compiled, worlds)
    finally:
        for world in worlds.values():
            world.close()


def warnings_of(
    compiled: CompiledSystem, worlds: dict[str, World], *, may_be_empty: bool = False
) -> list[AgentlangError]:
    found = (
        _check_2apl(compiled, worlds)
        if isinstance(compiled, AplSystem)
        else _check_goal(compiled, worlds, may_be_empty)
    )
    return with_warnings_on_text(found, theories_of(compiled), compiled.warnings)


def theories_of(compiled: CompiledSystem) -> list[Theory]:
    if isinstance(compiled, AplSystem):
        return [part.theory for part in apl.parts(compiled)[0]]
    return [program.theory for program in compiled.programs.values()]


def with_warnings_on_text(
    found: Iterable[AgentlangError], theories: list[Theory], from_reading: list[AgentlangError]
) -> list[AgentlangError]:
    """Adds the warnings about text that has no effect, and puts all in the order of their places."""
    with engine.locked():
        ignored = [warning for theory in theories for warning in (*theory.warnings, *left_out(theory.undefined()))]
    places = {warning.position for warning in ignored}
    ignored += [*from_reading, *(warning for theory in theories for warning in singletons(theory))]
    distinct = {
        str(each): each for each in [*(each for each in found if each.position not in places), *ignored]
    }.values()
    return sorted(distinct, key=lambda each: (each.position.file, each.position.offset) if each.position else ("", 0))


def _check_2apl(system: AplSystem, worlds: dict[str, World]) -> Iterator[AgentlangError]:
    parts, errors = apl.parts(system)
    yield from errors
    names = agent_names(agent.name for agent in system.agents)
    actions = {name: _actions_of(world) for name, world in worlds.items()}
    found: dict[str, list[AgentlangError]] = {}
    for part in parts:
        found[part.name] = list(apl.warnings(part, names))
        for rule in part.program.syntax.pcrules:
            match rule.head:
                case Compound("event", (event, Compound(world_name, ()))) if world_name in worlds:
                    yield from unknown_percepts([event], worlds[world_name])
        for step in part.program.syntax.steps():
            if step.kind == "@" and isinstance(name := step.args[0], Compound):
                if name.name in worlds:
                    yield from _unknown_action(step.args[1], worlds[name.name], actions[name.name])
                else:
                    yield AgentlangError(
                        f"there is no environment {name.name}{did_you_mean(name.name, worlds)}", name.at
                    )
    yield from _with_agents(
        found, {part.name: _files_of(part.theory) | {step.at.file for step in part.program.steps} for part in parts}
    )


def _files_of(theory: Theory) -> set[str]:
    places = [each.at for each in theory.sites.conditions] + [each.at for each in theory.sites.writes]
    return {at.file for at in places + [rule.at for rule in theory.rules]}


def _with_agents(found: dict[str, list[AgentlangError]], files: dict[str, set[str]]) -> Iterator[AgentlangError]:
    """A warning in a file that several agents use names those that it is about, unless that is all of them."""
    agents: dict[tuple[str, str], tuple[AgentlangError, list[str]]] = {}
    for name, warnings in found.items():
        for warning in warnings:
            agents.setdefault((str(warning.position), warning.message), (warning, []))[1].append(name)
    for warning, names in agents.values():
        others = [
            name for name in found if name not in names and warning.position and warning.position.file in files[name]
        ]
        yield (
            AgentlangError(f"for {', '.join(dict.fromkeys(names))}: {warning.message}", warning.position)
            if others
            else warning
        )


def _check_goal(system: GoalSystem, worlds: dict[str, World], may_be_empty: bool) -> Iterator[AgentlangError]:
    world = next(iter(worlds.values()), None)
    launcher = Launcher(system)
    agents = launcher.at_start(
        world.entities if world else {}, may_be_none=may_be_empty or bool(world and world.awaits_entities())
    )
    yield from launcher.warnings
    actions = [action for program in system.programs.values() for action in goal.actions_of(program)]
    channels = [channel for action in actions if action.kind == "subscribe" for channel in action.node.args]
    named = {channel.name for channel in channels if isinstance(channel, Compound)}
    all_named = all(isinstance(channel, Compound) for channel in channels)
    if world and isinstance(world.environment, UnopenedWorld):
        all_named = False  # its entities decide which agents there are
    negated_percepts = world is not None and _may_negate(world)
    found: dict[str, list[AgentlangError]] = {}
    receivers = agent_names(named | {agent.name for agent in agents}) if all_named else None
    known_actions = _actions_of(world) if world else KnownNames(())
    for program in system.programs.values():
        yield from unknown_percepts(goal.asked_percepts(program), world) if world else ()
        yield from goal.misplaced_negations(program, actions, in_percepts=negated_percepts)
        own_names = {agent.name for agent in agents if agent.program is program} if all_named else None
        found[program.name] = [*goal.warnings(program, receivers), *goal.unheard_messages(program, own_names)]
        for head in program.actions.external:
            if world:
                yield from _unknown_action(head, world, known_actions)
            else:
                mark = "@int" if program.semantics.acts_without_world else "'as internal'"
                yield AgentlangError(
                    f"{head.name} is external, but there is no environment; did you mean {mark}?", head.at
                )
    yield from _with_agents(found, {name: _files_of(program.theory) for name, program in system.programs.items()})


def _may_negate(world: World) -> bool:
    """Whether it may give a percept not(P). A user's world may give any, and a bundled one says if it does."""
    return getattr(world.environment, "_negates_percepts", not world.is_bundled)


def _actions_of(world: World) -> KnownNames:
    declared = declared_actions(type(world.environment))
    return KnownNames([*((name, signature.fewest) for name, signature in declared.items()), ("percepts", 0)])


def _unknown_action(action: Node, world: World, known: KnownNames) -> Iterator[AgentlangError]:
    if isinstance(action, Compound) and not world.has_action(action.name, len(action.args)):
        hint = world.advice_on(action.name) or known.for_call(action)
        yield AgentlangError(f"{world.name} has no action {action.name}/{len(action.args)}{hint}", action.at)
