"""A plan seen as the manual has it: a list of items with their variables filled in. For repairs, tests and printing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from agentlang.compiler.apl.steps import Body, Code, Step, steps_of
from agentlang.compiler.builders import builder
from agentlang.compiler.dialects import APL
from agentlang.compiler.frames import Frame, Scope
from agentlang.errors import Position
from agentlang.knowledge.open_terms import substituted
from agentlang.runtime.apl.plan import Continuation, Plan
from agentlang.syntax.apl import tree
from agentlang.syntax.nodes import Compound, Node, Variable
from agentlang.terms.model import Term, Var
from agentlang.terms.unify import Substitution, rename


class Item(NamedTuple):
    """One step of a plan, with the frame that gives its variables their values."""

    step: Step
    frame: Frame


class Fragment:
    """The items that a plan variable stands for."""

    def __init__(self, items: Iterable[Item]) -> None:
        self.items = tuple(items)

    def substituted(self, substitution: Substitution) -> Fragment:
        return Fragment(substituted_items(self.items, substitution)) if substitution else self


def substituted_items(items: Iterable[Item], substitution: Substitution) -> Iterator[Item]:
    frames: dict[int, Frame] = {}
    for step, frame in items:
        if id(frame) not in frames:
            frames[id(frame)] = substituted(frame, substitution)
        yield Item(step, frames[id(frame)])


def chunk_of(items: Sequence[Item], at: Position) -> Item:
    scope = Scope(["Items"])
    contents = Step(tree.Step("variable", at, (Variable("Items", at),)), scope)
    chunk = Step(tree.Step("chunk", at), scope)
    chunk.blocks = (Body(Code(contents), scope),)
    return Item(chunk, (Fragment(items),))


def variable_slot(step: Step) -> int | None:
    """Where the value of a plan variable lies; `_` has no place."""
    variable = step.node.args[0]
    assert isinstance(variable, Variable)
    return step.scope.find(variable.name)


def fragment_of(step: Step, frame: Frame) -> Fragment:
    fragment: Fragment = frame[variable_slot(step) or 0]
    return fragment


def _items(steps: Iterable[Step], frame: Frame) -> Iterator[Item]:
    for step in steps:
        if step.kind == "variable":
            yield from fragment_of(step, frame).items
        else:
            yield Item(step, frame)


def items_of(plan: Plan, most: int | None = None) -> list[Item]:
    items: list[Item] = []
    entry = Continuation(plan.code, plan.frame, plan.rest) if plan.code else None
    while entry and (most is None or len(items) < most):
        code, frame, entry = entry.code, entry.frame, entry.rest
        if code:
            items += _items(steps_of(code), frame)
        else:
            items = [chunk_of(items, items[0].step.at)]
    return items


def stacked(items: Sequence[Item], rest: Continuation | None) -> Continuation | None:
    for step, frame in reversed(items):
        rest = Continuation(Code(step), frame, rest)
    return rest


def blocks_of(item: Item) -> list[list[Item]]:
    """The contents of a chunk, a loop or the two branches of an if."""
    step, frame = item
    blocks = []
    for body in step.blocks:
        slots = step.scope.slots()
        unbound = tuple(frame[slots[name]] if name in slots else Var(name) for name in body.scope.names(len(frame)))
        blocks.append(list(_items(steps_of(body.code), frame + unbound)))
    return blocks


def shape_of(item: Item) -> Term:
    """The item without its blocks as one term, so that two items match if their shapes unify."""
    step = item.step
    step.shape = step.shape or builder(_shape(step.node), step.scope, APL)
    return step.shape.build(item.frame)


def _shape(node: tree.Step) -> Node:
    def labelled(kind: str, module: str | None, parts: Iterable[Node]) -> Node:
        return Compound(f"{module or ''}.{kind}", tuple(parts), node.at)

    return labelled(node.kind, node.module, [*node.args, *(labelled(t.kind, t.module, [t.query]) for t in node.tests)])


def renamed_frame(frame: Frame, renamed: Substitution) -> Frame:
    """Gives a copy of a frame whose unbound variables are its own."""
    return tuple(
        Fragment(Item(step, renamed_frame(inner, renamed)) for step, inner in value.items)
        if isinstance(value, Fragment)
        else rename(value, renamed)
        for value in frame
    )


def set_items(plan: Plan, items: Sequence[Item]) -> None:
    first = stacked(items, None) or Continuation(None, (), None)
    plan.code, plan.frame, plan.rest = first.code, first.frame, first.rest
    plan.chunks, plan.deadline = 0, None


def copy_of(plan: Plan) -> Plan:
    copy = Plan(Body(None, Scope()), (), plan.at)
    copy.rule, copy.instance = plan.rule, plan.instance
    renamed: Substitution = {}
    set_items(copy, [Item(step, renamed_frame(frame, renamed)) for step, frame in items_of(plan)])
    return copy
