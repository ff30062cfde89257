"""The protocol: it keeps the open texts, publishes diagnostics, and hands each request to the file that answers it."""

from __future__ import annotations

import asyncio
import gc
import logging
import re
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from importlib.metadata import version
from pathlib import Path
from typing import Any

from lsprotocol import types
from pygls import uris
from pygls.exceptions import PyglsError
from pygls.lsp.server import LanguageServer

from agentlang import files
from agentlang.analysis.membership import PARTS, SYSTEMS
from agentlang.lsp.completion import completions
from agentlang.lsp.documents import Document
from agentlang.lsp.hover import hover
from agentlang.lsp.navigation import Place, definitions_at, references_at
from agentlang.lsp.outline import outline
from agentlang.lsp.projects import Project, projects_of

_PAUSE = 0.005
"""Seconds to wait for more changes. Those typed during one analysis have piled up, and need only one more."""
_IDLE = 1.0
"""Seconds without a change, after which garbage is collected. Within an analysis, that takes a fifth of the time."""
_MOST_NEW_OBJECTS = 2_000_000
"""When garbage is collected even without such a rest."""
_LONE_SURROGATE = re.compile("[\ud800-\udfff]")


class Server(LanguageServer):
    def __init__(self) -> None:
        # pygls would misplace a partial change after a form feed or U+2028, which it takes for a line end.
        super().__init__("agentlang", version("agentlang"), types.TextDocumentSyncKind.Full)
        self._texts: dict[Path, str] = {}
        self._uris: dict[Path, str] = {}
        """The editor's own spelling of each open file, by its real path."""
        self._projects: dict[Path, Project] = {}
        self._published: dict[str, list[types.Diagnostic]] = {}
        self._pending: asyncio.TimerHandle | None = None
        self._collection: asyncio.TimerHandle | None = None
        self._changed: set[str] = set()
        self._afresh = False

    def note_change(self, uri: str | None, *, afresh: bool) -> None:
        self._changed.update([uri] if uri else [])
        self._afresh |= afresh
        self.cancel_timers()
        self._pending = asyncio.get_running_loop().call_later(_PAUSE, self._refresh)

    def cancel_timers(self) -> None:
        for timer in filter(None, (self._pending, self._collection)):
            timer.cancel()
        self._pending = self._collection = None

    def answer(self, uri: str, request: Callable[[Project, Document], Any]) -> Any:
        """Answers from the latest text. A document that is no open file of a program gets no answer."""
        if self._pending:
            self._refresh()
        path = _path_of(uri)
        if not (path and (project := self._projects.get(files.real(path)))):
            return None
        with files.using(files.UnsavedTexts(self._texts)):
            return request(project, project.document(files.real(path)))

    def locations(self, places: list[Place]) -> list[types.Location]:
        return [types.Location(self._uri(where.path), where.range(start, end)) for where, start, end in places]

    def wants_markdown(self) -> bool:
        text = self.client_capabilities.text_document
        return bool(text and text.hover and types.MarkupKind.Markdown in (text.hover.content_format or ()))

    def _uri(self, path: Path) -> str:
        return self._uris.get(path) or path.as_uri()

    def _refresh(self) -> None:
        self.cancel_timers()
        afresh, self._afresh = self._afresh, False
        opened = {path: each for each in self.workspace.text_documents.values() if (path := _path_of(each.uri))}
        self._texts = {path: _LONE_SURROGATE.sub("\ufffd", each.source) for path, each in opened.items()}
        self._uris = {files.real(path): each.uri for path, each in opened.items()}
        try:
            with files.using(files.UnsavedTexts(self._texts)):
                codec = self.workspace.position_codec
                self._projects = projects_of(list(opened), self._projects, codec, afresh=afresh)
                self._publish()
        except Exception as error:  # a fault of ours must be seen, and must not end the editor's session
            logging.getLogger(__name__).exception("The analysis failed")
            self.report_server_error(error, PyglsError)
        self._collection = asyncio.get_running_loop().call_later(_IDLE, gc.collect)

    def _publish(self) -> None:
        """A changed document always gets its diagnostics, and another one only if they differ."""
        found: dict[str, list[types.Diagnostic]] = {uri: [] for uri in (*self._published, *self._changed)}
        seen = set()
        for project in dict.fromkeys(self._projects.values()):
            for path, each in project.diagnostics():
                if (key := (path, str(each.range), each.message)) not in seen:  # systems may share a file
                    seen.add(key)
                    found.setdefault(self._uri(path), []).append(each)
        for uri, diagnostics in found.items():
            if uri in self._changed or diagnostics != self._published.get(uri):
                self.text_document_publish_diagnostics(types.PublishDiagnosticsParams(uri, diagnostics))
        self._published = {uri: diagnostics for uri, diagnostics in found.items() if diagnostics}
        self._changed.clear()


def _path_of(uri: str) -> Path | None:
    name = uris.to_fs_path(uri)
    return Path(name) if name and "\0" not in name and name.lower().endswith((*SYSTEMS, *PARTS, ".2apl")) else None


def _register(server: Server) -> None:
    def at_cursor(params: Any, request: Callable[[Project, Document, int], Any]) -> Any:
        return server.answer(
            params.text_document.uri,
            lambda project, document: request(project, document, document.offset(params.position)),
        )

    @server.feature(types.TEXT_DOCUMENT_DID_CHANGE)
    def changed(params: types.DidChangeTextDocumentParams) -> None:
        server.note_change(params.text_document.uri, afresh=False)

    @server.feature(types.TEXT_DOCUMENT_DID_OPEN)
    @server.feature(types.TEXT_DOCUMENT_DID_SAVE)
    @server.feature(types.TEXT_DOCUMENT_DID_CLOSE)
    def opened_saved_or_closed(params: Any) -> None:
        server.note_change(params.text_document.uri, afresh=True)

    @server.feature(types.WORKSPACE_DID_CHANGE_WATCHED_FILES)
    def changed_on_disk(params: types.DidChangeWatchedFilesParams) -> None:
        server.note_change(None, afresh=True)

    @server.feature(types.SHUTDOWN)
    @server.feature(types.EXIT)
    def ending(params: None) -> None:
        server.cancel_timers()  # pygls recurses without end if something is published after it has closed the stream

    @server.feature(types.TEXT_DOCUMENT_DEFINITION)
    def definition(params: types.DefinitionParams) -> Any:
        return at_cursor(params, lambda *at: server.locations(definitions_at(*at)))

    @server.feature(types.TEXT_DOCUMENT_REFERENCES)
    def references(params: types.ReferenceParams) -> Any:
        wanted = params.context.include_declaration
        return at_cursor(params, lambda *at: server.locations(references_at(*at, with_definitions=wanted)))

    @server.feature(types.TEXT_DOCUMENT_COMPLETION, types.CompletionOptions(trigger_characters=["(", "@"]))
    def completion(params: types.CompletionParams) -> Any:
        return at_cursor(params, completions)

    @server.feature(types.TEXT_DOCUMENT_HOVER)
    def hovering(params: types.HoverParams) -> Any:
        return at_cursor(params, lambda *at: hover(*at, as_markdown=server.wants_markdown()))

    @server.feature(types.TEXT_DOCUMENT_DOCUMENT_SYMBOL)
    def symbols(params: types.DocumentSymbolParams) -> Any:
        return server.answer(params.text_document.uri, lambda project, document: outline(document))


def serve() -> None:
    server = Server()
    _register(server)
    gc.freeze()
    gc.set_threshold(_MOST_NEW_OBJECTS)
    # pygls closes the stream that it is given, and a stray print would break the protocol.
    with open(sys.stdout.fileno(), "wb", closefd=False) as output, redirect_stdout(sys.stderr):
        server.start_io(sys.stdin.buffer, output)
