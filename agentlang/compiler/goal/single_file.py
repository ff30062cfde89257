"""Links a system of the single-file dialect, in which everything is global to an agent.

What the current dialect can also say is rewritten into that. The rest is in semantics.py.
"""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from agentlang import files
from agentlang.compiler.dialects import GOAL
from agentlang.compiler.goal.linking import LinkedAgent, LinkedSystem, add_specification, module_options
from agentlang.compiler.goal.reader import goal_nodes
from agentlang.compiler.goal.rules import ORDERS, Module
from agentlang.compiler.goal.semantics import EARLY_SINGLE_FILE, SINGLE_FILE, Semantics
from agentlang.compiler.theory import Clauses
from agentlang.errors import AgentlangError, LoadError, Position, Source
from agentlang.syntax.goal import single_file as syntax
from agentlang.syntax.goal import tree
from agentlang.syntax.goal.reading import parse_agent_file, parse_single_file_mas
from agentlang.syntax.nodes import Compound, Node, PlainFacts, Variable, joined, operands, variable_names
from agentlang.syntax.prolog import parse_goal_clauses

_IGNORED_OPTIONS = {"init": ("exit", "focus"), "event": ("exit", "focus"), "main": ("focus",), None: ()}


def link_single_file_system(source: Source, folder: Path) -> LinkedSystem:
    mas = parse_single_file_mas(source)
    launched = {start.agent for launch in mas.launches for start in launch.starts}
    missing = [each for each in mas.files if each.name not in launched and not files.find(folder, each.path)]
    semantics = EARLY_SINGLE_FILE if mas.is_early else SINGLE_FILE
    agents = [_Linker(each, folder, semantics).agent for each in mas.files if each not in missing]
    for agent in agents[:1]:
        agent.warnings += [AgentlangError(f"there is no file {each.path}", each.at) for each in missing]
    return LinkedSystem(Position(source, 0), folder, mas.environment, agents, mas.launches)


def link_agent_file(file: syntax.AgentFile, folder: Path) -> LinkedAgent:
    return _Linker(file, folder, SINGLE_FILE).agent


class _Linker:
    def __init__(self, file: syntax.AgentFile, folder: Path, semantics: Semantics) -> None:
        self.agent = LinkedAgent(file.name, file.at, semantics)
        self._read: set[Path] = set()
        self._modules: dict[tuple[str, int], Module] = {}
        self._macros: dict[tuple[str, int], tree.Macro] = {}
        self._specifications: dict[tuple[str, int], tree.Specification] = {}
        for module, beside in list(self._modules_in(files.locate(folder, file.path, file.at), file.at)):
            self._add(module, beside)
        if not self.agent.roles.keys() & {"main", "event"}:
            raise LoadError(f"{file.path} needs a main module or an event module", file.at)
        for each in self.agent.modules:
            each.callable_modules = self._modules
            each.specifications = self._specifications | each.specifications
            each.syntax.macros[:] = self._macros.values()

    def _is_new(self, path: Path) -> bool:
        is_new = path.resolve() not in self._read
        self._read.add(path.resolve())
        return is_new

    def _modules_in(self, path: Path, at: Position) -> Iterator[tuple[syntax.Module, Path]]:
        for part in parse_agent_file(files.read_source(path, at)) if self._is_new(path) else ():
            if isinstance(part, syntax.Module):
                yield part, path.parent
            elif part.path.lower().endswith(".pl"):
                self._import_knowledge(part, path.parent)
            else:
                yield from self._modules_in(_imported(part, path.parent, ".mod2g"), part.at)

    def _import_knowledge(self, imported: syntax.Import, folder: Path) -> None:
        if self._is_new(path := _imported(imported, folder, ".pl")):
            self.agent.knowledge_files[Clauses(parse_goal_clauses(files.read_source(path, imported.at)), GOAL)] = None

    def _add(self, written: syntax.Module, folder: Path) -> None:
        (head, equations), sections = _plain_head(written.head), self._sections(written)
        program = sections.get("program", syntax.Section("program", [], [], head.at))
        rules = [item for item in program.items if isinstance(item, tree.Rule)]
        rules = [rule._replace(condition=_literals(equations) + rule.condition) for rule in rules]
        module = Module(tree.Module(head, [], [], [], rules), self._options(written, program))
        module.block_order = ORDERS["linearall"] if self.agent.semantics.blocks_try_all else None
        if self._modules.setdefault((head.name, len(head.args)), module) is not module:
            raise LoadError(f"the module {head.name} is defined twice", head.at)
        self.agent.modules.append(module)
        if written.role:
            self.agent.roles[written.role] = module
        for imported in written.imports:
            self._import_knowledge(imported, folder)
        for macro in program.items:
            if isinstance(macro, tree.Macro):
                self._macros.setdefault((macro.head.name, len(macro.head.args)), _plain_macro(macro))
        items = {kind: section.items for kind, section in sections.items()}
        knowledge = [clause for clause in items.get("knowledge", ()) if not isinstance(clause, syntax.Import)]
        self.agent.knowledge_files[Clauses(knowledge, GOAL)] = None
        self._add_beliefs(module, items.get("beliefs", []))
        for goal in goal_nodes(items.get("goals", [])):
            module.entry_calls.append(tree.Call("adopt", tuple(operands(",", goal)), None, goal.at))
        specifications = [_plain_specification(each) for each in items.get("actionspec", ())]
        _add_specifications(self._specifications, specifications)
        if module.parameters:
            own = [each._replace(module_parameters=module.parameters) for each in specifications]
            _add_specifications(module.specifications, own)

    def _sections(self, module: syntax.Module) -> dict[str, syntax.Section]:
        sections: dict[str, syntax.Section] = {}
        for section in module.sections:
            if sections.setdefault(section.kind, section) is not section:
                self._warn(f"a module has one {section.kind} section, so this second one is ignored", section.at)
        return sections

    def _options(self, module: syntax.Module, program: syntax.Section) -> dict[str, str]:
        warnings = self.agent.warnings
        options = module_options(module.options, warnings) | module_options(program.options, warnings)
        for key, _, at in module.options:
            if key in _IGNORED_OPTIONS[module.role]:
                options.pop(key, None)
                self._warn(f"{key} has no effect on the {module.role} module", at)
        return {"order": "linearall" if module.role in ("init", "event") else "linear"} | options

    def _add_beliefs(self, module: Module, nodes: list[Node | PlainFacts]) -> None:
        fixed: list[Node | PlainFacts] = []
        for node in nodes:
            if isinstance(node, Compound) and node.name != ":-" and set(variable_names(node)) & set(module.parameters):
                module.entry_calls.append(tree.Call("insert", (node,), None, node.at))
            else:
                fixed.append(node)
        self.agent.belief_files[beliefs := Clauses(fixed, GOAL)] = None
        module.beliefs = beliefs.all

    def _warn(self, message: str, at: Position) -> None:
        self.agent.warnings.append(AgentlangError(message, at))


def _add_specifications(known: dict[tuple[str, int], tree.Specification], section: list[tree.Specification]) -> None:
    by_action: dict[tuple[str, int], list[tree.Specification]] = {}
    for each in section:
        by_action.setdefault((each.head.name, len(each.head.args)), []).append(each)
    for first, *later in by_action.values():
        add_specification(known, first._replace(alternatives=tuple(later)))


def _imported(imported: syntax.Import, folder: Path, extension: str) -> Path:
    return files.locate(folder, imported.path + extension * (not Path(imported.path).suffix), imported.at)


def _plain_head(head: Compound) -> tuple[Compound, list[Node]]:
    """The head with distinct variables for its arguments, and the equations that make up for that."""
    parameters: list[Node] = []
    equations: list[Node] = []
    for number, argument in enumerate(head.args, 1):
        if isinstance(argument, Variable) and argument.name not in ("_", *variable_names(*parameters)):
            parameters.append(argument)
        else:
            parameters.append(Variable(f"_Argument{number}", argument.at))
            equations.append(Compound("=", (parameters[-1], argument), argument.at))
    return head._replace(args=tuple(parameters)), equations


def _literals(equations: list[Node]) -> list[tree.Call]:
    return [tree.Call("bel", (equation,), None, equation.at) for equation in equations]


def _plain_macro(macro: tree.Macro) -> tree.Macro:
    head, equations = _plain_head(macro.head)
    return tree.Macro(head, _literals(equations) + macro.condition)


def _plain_specification(specification: tree.Specification) -> tree.Specification:
    head, equations = _plain_head(specification.head)
    return specification._replace(head=head, precondition=joined(",", [*equations, specification.precondition]))
