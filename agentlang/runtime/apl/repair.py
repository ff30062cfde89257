"""Plan repair: matching the heads of PR rules against a failed plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from agentlang.compiler.apl.steps import RepairRule, Step, steps_of
from agentlang.compiler.frames import Frame, with_new_variables
from agentlang.knowledge.open_terms import substituted
from agentlang.runtime.apl.module import Module
from agentlang.runtime.apl.plan import Plan
from agentlang.runtime.apl.plan_items import Fragment, Item, blocks_of, items_of, set_items, shape_of, variable_slot
from agentlang.terms.model import Var
from agentlang.terms.unify import Substitution, unify


class _Match(NamedTuple):
    substitution: Substitution
    fragments: dict[int | None, Sequence[Item]]


def repair(module: Module, plan: Plan) -> bool:
    """Applies the first rule whose head matches a prefix of the plan and whose guard then holds."""
    as_it_stands = items_of(plan)
    opened = [inner for item in as_it_stands for inner in (blocks_of(item)[0] if item.step.kind == "chunk" else [item])]
    has_chunks = any(item.step.kind == "chunk" for item in as_it_stands)
    for rule in module.program.repair_rules:
        for items in (as_it_stands, opened) if has_chunks else (as_it_stands,):
            if _apply(module, rule, plan, items):
                return True
    return False


def _apply(module: Module, rule: RepairRule, plan: Plan, items: list[Item]) -> bool:
    variables = tuple(map(Var, rule.head.scope.names()))
    found = next(_prefixes(steps_of(rule.head.code), variables, items, 0, _Match({}, {})), None)
    if found is None:
        return False
    if module.tracer:
        module.tracer.visiting(rule.at)
    end, (substitution, fragments) = found
    head = tuple(Fragment(fragments[slot]) if slot in fragments else value for slot, value in enumerate(variables))
    frame = module.state.queries.solve(rule.guard, substituted(head, substitution))
    if frame is None:
        return False
    module.trace_rule(rule.at, rule.body, frame)
    frame = with_new_variables(frame, rule.body.new_variables)
    set_items(plan, [*(Item(step, frame) for step in steps_of(rule.body.code)), *items[end:]])
    return True


def _prefixes(
    pattern: Sequence[Step], frame: Frame, items: Sequence[Item], start: int, match: _Match
) -> Iterator[tuple[int, _Match]]:
    """Each way in which the pattern matches the items from `start` on, with where it ends."""
    if not pattern:
        yield start, match
    elif start < len(items):
        first, others = pattern[0], pattern[1:]
        if first.kind == "variable":
            for end in range(start + 1 if others else len(items), len(items) + 1):
                fragments = match.fragments | {variable_slot(first): items[start:end]}
                yield from _prefixes(others, frame, items, end, match._replace(fragments=fragments))
        elif extended := _item(first, frame, items[start], match):
            yield from _prefixes(others, frame, items, start + 1, extended)


def _item(pattern: Step, frame: Frame, item: Item, match: _Match) -> _Match | None:
    if pattern.node.kind != item.step.node.kind:
        return None
    match = match._replace(substitution=dict(match.substitution))
    if not unify(shape_of(Item(pattern, frame)), shape_of(item), match.substitution):
        return None
    for block, items in zip(pattern.blocks, blocks_of(item), strict=True):
        ways = _prefixes(steps_of(block.code), frame, items, 0, match)
        # A chunk in a head matches a prefix of a chunk; a branch or a loop matches the whole.
        found = next((each for end, each in ways if pattern.kind == "chunk" or end == len(items)), None)
        if found is None:
            return None
        match = found
    return match
