"""The programs that the open files belong to, and what the analysis finds in each."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path

from lsprotocol import types
from pygls.workspace import PositionCodec

from agentlang import files
from agentlang.analysis.findings import analyse
from agentlang.analysis.membership import SYSTEMS, Membership, system_of, text_of
from agentlang.analysis.vocabulary import Vocabulary, vocabularies
from agentlang.compiler.theory import Theory
from agentlang.errors import AgentlangError
from agentlang.lsp.documents import Document, document
from agentlang.lsp.items import token_end


class Project:
    """A system, or a file that none uses, as its texts are at one moment."""

    def __init__(self, root: Path, codec: PositionCodec, earlier: Project | None) -> None:
        self.root = root
        self.membership = Membership(root)
        self.texts = {path: text_of(path) for path in self.membership.links}
        self.is_2apl = root.suffix.lower() in (".mas", ".2apl")
        self.findings = analyse(root, {}, trusted=False)
        self.is_loaded = bool(self.findings.theories) or not self.findings.errors
        self.theories: list[Theory] = self.findings.theories if self.is_loaded or not earlier else earlier.theories
        """Those of the last text that could be loaded."""
        self._codec = codec

    @cached_property
    def vocabularies(self) -> dict[str, Vocabulary]:
        return vocabularies(self.root)

    def document(self, path: Path) -> Document:
        return document(path, self.texts[path] if path in self.texts else text_of(path), self.is_2apl, self._codec)

    def around(self, path: Path) -> list[Document]:
        """The documents whose names this one can use."""
        return [self.document(each) for each in self.membership.around(path)]

    def is_outdated(self) -> bool:
        return any(text_of(path) != text for path, text in self.texts.items())

    def diagnostics(self) -> Iterator[tuple[Path, types.Diagnostic]]:
        yield from (self._diagnostic(each, types.DiagnosticSeverity.Error) for each in self.findings.errors)
        yield from (self._diagnostic(each, types.DiagnosticSeverity.Warning) for each in self.findings.warnings)

    def _diagnostic(self, error: AgentlangError, severity: types.DiagnosticSeverity) -> tuple[Path, types.Diagnostic]:
        at = error.position
        where = self.document(files.real(Path(at.file) if at else self.root))
        start = where.offset_of(at) if at else 0
        span = where.range(start, token_end(where.text, start))
        return where.path, types.Diagnostic(span, error.message, severity, source="agentlang")


def projects_of(
    opened: list[Path], earlier: Mapping[Path, Project], codec: PositionCodec, *, afresh: bool
) -> dict[Path, Project]:
    """Gives each open file's project. Unless all is done `afresh`, one whose texts are as they were is kept."""
    before = {project.root: project for project in earlier.values()}
    known = [path for path in (*opened, *before) if path.suffix.lower() in SYSTEMS]
    by_root: dict[Path, Project] = {}
    found = {}
    for path in opened:
        root = path if path.suffix.lower() in SYSTEMS else system_of(path, [*known, *_systems(by_root)]) or path
        if root not in by_root:
            old = before.get(root)
            by_root[root] = old if old and not afresh and not old.is_outdated() else Project(root, codec, old)
        found[files.real(path)] = by_root[root]
    return found


def _systems(projects: Mapping[Path, Project]) -> list[Path]:
    return [root for root in projects if root.suffix.lower() in SYSTEMS]
