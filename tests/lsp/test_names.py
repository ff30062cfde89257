"""The server reads names from text that may be broken. On sound text it must agree with the compiler."""

import os
import random
from pathlib import Path

import pytest

pytest.importorskip("pygls")

from pygls.workspace import PositionCodec

from agentlang import files
from agentlang.analysis import findings
from agentlang.analysis.membership import system_of
from agentlang.compiler.apl.system import AplSystem
from agentlang.compiler.apl.warnings import parts
from agentlang.compiler.called_goals import goals_in
from agentlang.compiler.goal.warnings import actions_of
from agentlang.compiler.loading import compile_path
from agentlang.errors import LoadError
from agentlang.experiments.inputs import ReadLog
from agentlang.lsp.completion import completions
from agentlang.lsp.hover import hover
from agentlang.lsp.names import Kind, Role
from agentlang.lsp.navigation import definitions_at, references_at
from agentlang.lsp.outline import outline
from agentlang.lsp.projects import Project
from agentlang.syntax.nodes import Compound
from tests.support import EXAMPLES, ROOT, write_files

CASES = ROOT / "tests" / "cases"
SYSTEMS = [*sorted(EXAMPLES.glob("*/main.*")), *sorted(CASES.glob("goal-single-file/*/main.mas2g"))[::4]]


def known_to_compiler(project):
    """Gives the kind, whether it is a definition, the name, the arity and the position of what the compiler read."""

    def of(kind, is_definition, node):
        return kind, is_definition, node.name, len(node.args), node.at

    for theory in project.theories:
        for rule in theory.rules:
            yield Kind.PREDICATE, True, rule.predicate.name, rule.predicate.arity, rule.at
        queries = [each.query for each in theory.sites.conditions if each.asks_own_beliefs]
        for query in queries + [rule.body for rule in theory.rules]:
            for goal in goals_in(query, theory.builtins):
                is_own = isinstance(goal, Compound) and (goal.name, len(goal.args)) not in theory.builtins
                if is_own and goal.name not in ("percept", "sent"):
                    yield of(Kind.PREDICATE, False, goal)
    compiled = project.findings.compiled
    for syntax in [part.program.syntax for part in parts(compiled)[0]] if isinstance(compiled, AplSystem) else ():
        yield from (of(Kind.UPDATE, True, each.head) for each in syntax.beliefupdates)
        yield from (of(Kind.PROCEDURE, True, each.head) for each in syntax.pcrules)
        kinds = {"call": Kind.PROCEDURE, "update": Kind.UPDATE, "+": Kind.PREDICATE, "-": Kind.PREDICATE}
        yield from (of(kinds[step.kind], False, step.args[0]) for step in syntax.steps() if step.kind in kinds)
    for program in () if isinstance(compiled, AplSystem) else compiled.programs.values():
        for module in program.modules:
            yield of(Kind.MODULE, True, module.syntax.head)
            yield from (of(Kind.MACRO, True, each.head) for each in module.syntax.macros)
            yield from (of(Kind.ACTION, True, each.head) for each in module.specifications.values())
        calls = [action.node for action in actions_of(program) if action.kind in ("module", "specified")]
        yield from (of(Kind.ACTION, False, call) for call in calls)


def disagreements(project):
    for kind, is_definition, text, arity, at in known_to_compiler(project):
        document = project.document(files.real(Path(at.file)))
        name = document.name_at(document.offset_of(at))
        read = name and (name.kind is kind, name.role is Role.DEFINES, name.text, name.arity)
        if read != (True, is_definition, text, arity):
            yield f"{at}: {text}/{arity} was read as {name}"


@pytest.mark.parametrize("root", SYSTEMS, ids=lambda root: root.parent.name)
def test_names_and_files_are_those_that_the_compiler_reads(root):
    project = Project(root, PositionCodec(), None)
    assert not project.findings.errors
    assert list(disagreements(project)) == []
    read = (log := ReadLog()).paths
    with files.using(log):
        compile_path(root)
    assert {files.real(path) for path in read} <= project.membership.links.keys()
    assert all(system_of(path) == root for path in read if path != root)


def test_no_damage_makes_a_request_fail():
    chance = random.Random(os.environ.get("SEED", "0"))
    pieces = [*"(){}[].,;|'\"%@\\\r\0\u2028\u200b\U0001f600", ":-", "<-", "/*", "define", "module", "goals:", "(" * 600]
    for _ in range(int(os.environ.get("MUTANTS", "40"))):
        root = chance.choice(SYSTEMS)
        path = chance.choice([each for each in sorted(root.parent.iterdir()) if each == root or system_of(each)])
        text = path.read_text()
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(text) + 1)
            text = text[:at] + chance.choice(["", *pieces]) + text[at + chance.choice([0, 0, 1, 20, 5000]) :]
        with files.using(files.UnsavedTexts({path: text})):
            project = Project(chance.choice([root, root, path]), PositionCodec(), None)
            document = project.document(files.real(path))
            list(project.diagnostics())
            for symbol in outline(document):
                assert symbol.range.start <= symbol.selection_range.start
                assert symbol.selection_range.end <= symbol.range.end
            for offset in (min(at, len(text)), chance.randrange(len(text) + 1)):
                definitions_at(project, document, offset)
                references_at(project, document, offset, with_definitions=True)
                completions(project, document, offset)
                hover(project, document, offset, as_markdown=True)


def test_further_errors_are_published_too(tmp_path, monkeypatch):
    def fail(program):
        source = files.read_source(program)
        error = LoadError("first", source.at(1))
        error.others.append(LoadError("second", source.at(2)))
        raise error

    monkeypatch.setattr(findings, "compile_path", fail)
    project = Project(write_files(tmp_path, {"a.2apl": "a\nb"}) / "a.2apl", PositionCodec(), None)
    assert [(each.range.start.line, each.message) for _, each in project.diagnostics()] == [(0, "first"), (1, "second")]
