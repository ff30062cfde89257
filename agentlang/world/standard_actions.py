"""The actions that every environment has, unless it has its own of that name. All but `percepts` are 2APL's of 2010."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Protocol

from agentlang.terms.values import Value
from agentlang.world.actions import ActionFailed


class Hosting(Protocol):
    """What the standard actions need of a host: its entities, who controls them, and an agent's percepts."""

    entities: dict[str, str]
    entity_of: dict[str, str]
    removed_entities: set[str]
    associated: dict[str, str]

    def perceive(self, agent: str) -> list[Value]: ...


def _all_entities(host: Hosting, agent: str) -> list[Value]:
    return [entity for entity in host.entities if entity not in host.removed_entities]


def _free_entities(host: Hosting, agent: str) -> Value:
    """Gives the free entities. One that an agent has only by its place in the system is still free."""
    return [entity for entity in _all_entities(host, agent) if entity not in host.associated.values()]


def _associate(host: Hosting, agent: str, wanted: Value) -> Value:
    entity = wanted[0] if isinstance(wanted, list) and len(wanted) == 1 else wanted
    if len(host.entities) > 1:  # with one or none there is no choice, whatever the Java original called it
        if not isinstance(entity, str) or entity not in host.entities:
            raise ActionFailed(f"an agent controls one entity of {', '.join(host.entities)}")
        own = host.entity_of.pop(agent, None)
        for other in [name for name, held in host.entity_of.items() if held == entity and name not in host.associated]:
            del host.entity_of[other]
            host.entity_of.update({other: own} if own else {})
        host.entity_of[agent] = entity
    host.associated[agent] = host.entity_of.get(agent, "")
    return "success"


def _disassociate(host: Hosting, agent: str, entity: Value) -> Value:
    if len(host.entities) > 1:
        if host.entity_of.get(agent) != entity:
            raise ActionFailed(f"{agent} does not control {entity}")
        del host.entity_of[agent]
    host.associated.pop(agent, None)
    return "success"


STANDARD_ACTIONS: Mapping[tuple[str, int], Callable[..., Value]] = {
    ("percepts", 0): lambda host, agent: host.perceive(agent),
    ("getAllPercepts", 0): lambda host, agent: host.perceive(agent),
    ("getAllEntities", 0): _all_entities,
    ("getFreeEntities", 0): _free_entities,
    ("associateWith", 1): _associate,
    ("disassociateFrom", 1): _disassociate,
}
LOOKING = ("percepts", "getAllPercepts", "getAllEntities")
"""The standard actions that no other agent's action can affect, which a simultaneous world has too."""
