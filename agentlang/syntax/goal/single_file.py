"""The syntax trees of GOAL's single-file dialect, and their builder for grammars/goal_single_file.lark."""

from __future__ import annotations

from pathlib import PurePath
from typing import Any, NamedTuple

from lark import Token

from agentlang.characters import without_invisible
from agentlang.errors import LoadError, Position
from agentlang.syntax.goal import tree
from agentlang.syntax.goal.builder import ENVIRONMENT_NAME, Children, GoalBuilder, without_commas
from agentlang.syntax.nodes import Compound, Node, PlainFacts, Variable
from agentlang.syntax.precedence import Brackets, Item, group
from agentlang.syntax.systems import EnvironmentDeclaration, Setting

_SELECTORS = ("self", "this", "all", "allother", "some", "someother")
_MOODS = (":", "?", "!")


class AgentFile(NamedTuple):
    name: str
    path: str
    at: Position


class Mas(NamedTuple):
    environment: EnvironmentDeclaration | None
    files: list[AgentFile]
    launches: list[tree.Launch]
    is_early: bool
    """Whether it names its environment without `env =`, as programs of 2011 do."""


class _EnvironmentSection(NamedTuple):
    declaration: EnvironmentDeclaration
    is_early: bool


class Import(NamedTuple):
    path: str
    at: Position


class Section(NamedTuple):
    kind: str
    """knowledge, beliefs, goals, program or actionspec."""
    items: list[Any]
    options: list[Setting]
    at: Position


class Module(NamedTuple):
    head: Compound
    role: str | None
    options: list[Setting]
    sections: list[Section]
    imports: list[Import]


class SingleFileBuilder(GoalBuilder):
    grammar = "goal_single_file"
    starts = ("system", "agent_program")

    # .mas2g

    def system(self, sections: Children) -> Mas:  # type: ignore[override]
        environments = [each for each in sections if isinstance(each, _EnvironmentSection)]
        if len(environments) > 1:
            raise LoadError("a GOAL system has at most one environment", environments[1].declaration.at)
        items = [item for section in sections if isinstance(section, list) for item in section]
        files = [item for item in items if isinstance(item, AgentFile)]
        environment, is_early = environments[0] if environments else (None, False)
        return Mas(environment, files, [item for item in items if isinstance(item, tree.Launch)], is_early)

    def environment(self, children: Children) -> _EnvironmentSection:  # type: ignore[override]
        key, file, *settings = children
        declaration = EnvironmentDeclaration(
            ENVIRONMENT_NAME, str(file), (settings and settings[0]) or [], self.at(file)
        )
        return _EnvironmentSection(declaration, is_early=key is None)

    def agent_file(self, children: Children) -> AgentFile:
        path, name = str(children[0]), PurePath(without_invisible(children[0]).replace("\\", "/")).stem
        for key, value, at in children[1] or ():
            if key not in ("name", "language"):
                raise LoadError("an agent file has a name or a language", at)
            name = str(value) if key == "name" else name
        return AgentFile(name, path, self.at(children[0]))

    def when(self, children: Children) -> list[Setting]:
        limits: list[Setting] = children[0] if children else []
        for key, _, at in limits:
            if key not in ("type", "name", "max"):
                raise LoadError("after when comes type, name or max", at)
        return limits

    def launch(self, children: Children) -> tree.Launch:
        when, *starts = without_commas(children)
        if when is None:
            return tree.Launch(None, starts)
        # Each firing starts one agent of each kind, so the most firings are also the most agents.
        most = [limit for limit in when if limit.key == "max" and limit.value != 0]
        for start in starts:
            start.limits[:] = [limit for limit in start.limits if limit.key != "number"] + most
        return tree.Launch([limit for limit in when if limit.key != "max"], starts)

    def launched(self, children: Children) -> tree.Start:
        name, early_number, file, number = children
        limits = [Setting("name", str(name), self.at(name))] if name else []
        if number := number or early_number:
            limits.append(Setting("number", self.word([number]), self.at(number)))
        return tree.Start(str(file), limits, self.at(file))

    # .goal and .mod2g

    def _as_list(self, children: Children) -> Children:
        return children

    agent_files = launch_policy = agent_program = _as_list

    def import_(self, children: Children) -> Import:
        return Import(str(children[0]), self.at(children[0]))

    def module(self, children: Children) -> Module:  # type: ignore[override]
        name, options, *parts = children
        role = str(name) if isinstance(name, Token) else None
        sections = [part for part in parts if isinstance(part, Section)]
        imports = [item for part in parts for item in getattr(part, "items", [part]) if isinstance(item, Import)]
        return Module(Compound(role, (), self.at(name)) if role else name, role, options or [], sections, imports)

    def clause_section(self, children: Children) -> Section:
        kind, clauses = children
        if kind != "knowledge" and (wrong := [each for each in clauses if isinstance(each, Import)]):
            raise LoadError(f"#import brings in knowledge, so it cannot stand among the {kind}", wrong[0].at)
        return Section(str(kind), clauses, [], self.at(kind))

    def program(self, children: Children) -> Section:
        keyword, options, *items = children
        return Section("program", items, options or [], self.at(keyword))

    def specifications(self, children: Children) -> Section:
        return Section("actionspec", children[1:], [], self.at(children[0]))

    def specification(self, children: Children) -> tree.Specification:
        if children[1] not in (None, "int", "env"):
            raise LoadError(f"an action is @int or @env, not @{children[1]}", self.at(children[1]))
        return super().specification([children[0], "internal" if children[1] == "int" else None, *children[2:]])

    def listall_into(self, children: Children) -> tree.Rule:
        keyword, condition, variable, body = children
        return self.listall([keyword, variable, condition, body])

    def call(self, children: Children) -> tree.Call:
        return super().call(children)._replace(selector=self._selector(children[0]))

    def send(self, children: Children) -> tree.Call:
        """A mood goes into the action's name, as in the current dialect."""
        written, word, *items = children
        selector = self._selector(written)
        if selector is None and (comma := next((at for at, each in enumerate(items) if _is(each, ",")), 0)):
            receiver, items = group(items[:comma], self.source), items[comma + 1 :]
            is_word = isinstance(receiver, Compound) and not receiver.args and receiver.name in _SELECTORS
            selector = str(receiver[0]) if is_word else (receiver,)
        mood = ""
        if len(items) > 1 and any(_is(items[0], each) for each in _MOODS):
            mood = str(items.pop(0))
        if not items:
            raise LoadError("the message is missing", self.at(word))
        content: tuple[Node, ...] = (group(items, self.source),)
        is_one_item = len(items) == 1 and not isinstance(items[0], Brackets)
        if isinstance(first := content[0], Compound) and is_one_item and first.name in _MOODS and first.args:
            mood, content = first.name, first.args  # as in ?(a, b)
        return tree.Call(word + mood, content, selector, self.at(word))

    def _selector(self, written: Any) -> str | tuple[Node, ...] | None:
        if not isinstance(written, Token):
            return None if written is None else self._arguments(written)
        name, at = written[:-1].strip(), self.at(written)
        if name in _SELECTORS:
            return name
        if name[0] == "'":
            return (Compound(self.unquote(written, name), (), at),)
        return (Variable(name, at) if name[0].isupper() or name[0] == "_" else Compound(name, (), at),)


def _is(item: Item | PlainFacts, text: str) -> bool:
    return isinstance(item, Token) and item == text
