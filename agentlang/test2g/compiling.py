"""Compiles a test file together with the system under test.

Each `do` and each check becomes a module of the tested agent, which nothing else calls. So they are compiled and cached
as any rule is.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from agentlang import files
from agentlang.compiler.builtins import Indicator
from agentlang.compiler.goal.linking import Linker, link_system
from agentlang.compiler.goal.reader import FileReader
from agentlang.compiler.goal.rules import ORDERS, Module
from agentlang.compiler.goal.system import GoalSystem
from agentlang.compiler.loading import nesting_guard
from agentlang.compiler.warnings import suggestion, undefined_predicates
from agentlang.errors import AgentlangError, LoadError, Position, did_you_mean
from agentlang.syntax.goal import tree
from agentlang.syntax.goal.reading import is_single_file
from agentlang.syntax.nodes import Compound, Variable
from agentlang.test2g import syntax
from agentlang.test2g.checks import NEVER_LAST, REMEMBERED, Check

_NAME = "the test"
"""Of the modules that are made here. No program can write it."""


class Requirement(NamedTuple):
    syntax: syntax.Requirement
    check: Check
    consequence: Check | None


class Step(NamedTuple):
    module: Module
    until: Check | None


class AgentTest(NamedTuple):
    steps: list[Step]
    requirements: dict[Indicator, list[Requirement]]
    """By the module that they are about."""


class CompiledTest:
    def __init__(self, path: Path, system: Path | None = None) -> None:
        """With `system` it tests that one, and not the one that it names. It then uses no file that lies beside it."""
        self._other_system = system
        source = files.read_source(path)
        self.at = Position(source, 0)
        self.warnings: list[AgentlangError] = []
        self.tested_modules: dict[Indicator, Position] = {}
        self.agent_tests: dict[str, AgentTest] = {}
        """By the name of the agents' definition."""
        self._folder = (system or path).parent
        with nesting_guard(self.at), files.collecting_warnings(self.warnings):
            written = syntax.parse_test_file(source)
            self.timeout = written.timeout
            self._compile(written)
        for program in (self.system.programs[name] for name in self.agent_tests):
            undefined = undefined_predicates(program.theory, program.defined | program.wanted)
            self.warnings += [each for each in undefined if each.position and each.position.file == source.name]

    def _compile(self, written: syntax.TestFile) -> None:
        path, at = (self._other_system, self.at) if self._other_system else self._system_file(written.uses)
        if path.suffix.lower() != ".mas2g":
            raise LoadError(f"{path} is not a GOAL system, so a test file does not apply to it", at)
        mas = files.read_source(path, at)
        if is_single_file(mas):
            raise LoadError("a test file needs a system of the current dialect, and this is a single-file one", at)
        linked, linkers = link_system(mas, path.parent)
        by_name = {linker.agent.name: linker for linker in linkers}
        self._used = dict(self._used_names(written.uses))
        modules = [module for agent in linked.agents for module in agent.modules]
        self._known = {
            *self._used,
            *map(indicator_of, modules),
            *(key for each in modules for key in each.specifications),
        }
        self._requirements: dict[Indicator, list[syntax.Requirement]] = {}
        for test in written.module_tests:
            for head in test.modules:
                self._add_module_test(head, test.requirements)
        if not written.agent_tests:
            raise LoadError("this tests no agent; add a block such as NAME { do MODULE. }", self.at)
        steps: dict[str, list[syntax.Step]] = {}
        for block in written.agent_tests:
            for name, _, at in block.definitions:
                if name not in by_name:
                    raise LoadError(f"no agent {name} is defined{did_you_mean(name, by_name)}", at)
                if name in steps:
                    self._warn(f"this replaces the earlier block for {name}", at)
                steps[name] = block.steps
        self.agent_tests = {name: self._agent_test(by_name[name], each) for name, each in steps.items()}
        self.system = GoalSystem(linked)

    def _system_file(self, uses: Sequence[tree.Reference]) -> tuple[Path, Position]:
        for use in uses:
            if use.kind == "mas" or (use.kind is None and files.find(self._folder, _mas_name(use))):
                return files.locate(self._folder, _mas_name(use), use.at), use.at
        list(self._used_names(uses))  # a missing file may be the cause
        raise LoadError("a test needs a system: use NAME as mas.", self.at)

    def _used_names(self, uses: Sequence[tree.Reference]) -> Iterator[tuple[Indicator, tree.Reference]]:
        """The modules and the actions of the files that the test itself uses."""
        reader, folder = FileReader(), self._folder
        for use in uses:
            has_other = any(files.find(folder, use.path + extension) for extension in (".mod2g", ".act2g"))
            if use.kind == "mas" or (use.kind is None and not has_other and files.find(folder, _mas_name(use))):
                continue
            if self._other_system and not has_other:  # that system may name its files otherwise
                continue
            kind, path = reader.resolve(use, folder)
            heads = [reader.module(path, use.at).head] if kind == "module" else []
            heads += [each.head for each in reader.actions(path, use.at).specifications] if kind == "actionspec" else []
            yield from (((head.name, len(head.args)), use) for head in heads)

    def _add_module_test(self, head: Compound, requirements: list[syntax.Requirement]) -> None:
        key = (head.name, len(head.args))
        if key not in self._known:  # real tests also name a module by its file
            key = next((each for each, use in self._used.items() if (Path(use.path).name, each[1]) == key), key)
        if key not in self._known:
            raise LoadError(f"there is no module {head.name}/{key[1]}{suggestion(head, self._known)}", head.at)
        if key in self._requirements:
            self._warn(f"this replaces the earlier test of {head.name}", head.at)
        self._requirements[key], self.tested_modules[key] = requirements, head.at

    def _agent_test(self, linker: Linker, steps: list[syntax.Step]) -> AgentTest:
        for role, module in linker.agent.roles.items():  # a do that calls one of these would give it its own order
            module.order = module.order or (ORDERS["linearall"] if role in ("init", "event") else None)
        compiled = [
            Step(self._step_module(linker, step.actions), step.until and self._check(linker, step.until, ()))
            for step in steps
        ]
        requirements: dict[Indicator, list[Requirement]] = {}
        for key, written in self._requirements.items():
            for each in written:
                check = self._check(linker, each.check, ())
                consequence = each.consequence and self._check(linker, each.consequence, check.names)
                requirements.setdefault(key, []).append(Requirement(each, check, consequence))
        return AgentTest(compiled, requirements)

    def _step_module(self, linker: Linker, actions: list[tree.Call]) -> Module:
        module = _lone_rule((), tree.Rule("if", [], actions, None, None, actions[0].at))
        for own in reversed(linker.agent.modules):
            module.callable_modules[indicator_of(own)] = own
            module.specifications |= own.specifications
        names = {call.name for call in actions}
        for use in dict.fromkeys(use for (name, _), use in self._used.items() if name in names):
            # What the test uses comes before what the agent has under the same name.
            module.specifications = {
                key: each for key, each in module.specifications.items() if self._used.get(key) != use
            }
            linker.use(use, self._folder, module)
        linker.agent.modules.append(module)
        return module

    def _check(self, linker: Linker, written: syntax.Check, outer: Sequence[str]) -> Check:
        for done in written.parts:
            if isinstance(done, syntax.Done):
                self._require_action(done.action)
        literals = [part for part in written.parts if isinstance(part, tree.Call)]
        check = Check(written, outer)
        check.module = _lone_rule(check.given, tree.Rule("forall", literals, [], [], None, written.at))
        linker.agent.modules.append(check.module)
        return check

    def _require_action(self, call: tree.Call) -> None:
        head = Compound(call.name, call.args, call.at)
        if call.name in NEVER_LAST:
            self._warn(f"done never holds for {call.name}, which does not count as the last action", call.at)
        elif (call.name, len(call.args)) not in self._known and call.name.rstrip(":?!") not in REMEMBERED:
            raise LoadError(f"there is no action {call.name}/{len(call.args)}{suggestion(head, self._known)}", call.at)

    def _warn(self, message: str, at: Position) -> None:
        self.warnings.append(AgentlangError(message, at))


def indicator_of(module: Module) -> Indicator:
    return module.name, len(module.syntax.head.args)


def is_part_of_test(module: Module) -> bool:
    return module.name == _NAME


def _lone_rule(parameters: Sequence[str], rule: tree.Rule) -> Module:
    head = Compound(_NAME, tuple(Variable(name, rule.at) for name in parameters), rule.at)
    return Module(tree.Module(head, [], [], [], [rule]), {})


def _mas_name(use: tree.Reference) -> str:
    return use.path if use.path.lower().endswith(".mas2g") else use.path + ".mas2g"
