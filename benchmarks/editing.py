"""How long the language server takes from a change in a program of 2,000 lines to its diagnostics."""

from __future__ import annotations

import asyncio
import tempfile
from pathlib import Path
from statistics import median
from time import perf_counter

from lsprotocol import types
from pygls.lsp.client import LanguageClient

from benchmarks.harness import COMMAND, describe_machine, table

CHANGES = 21
PARTS = 200
"""Each has ten lines: a Prolog rule, an action and the rules that use them, all with names of their own."""


def repeated(text: str) -> str:
    return "".join(text.replace("#", str(number)) for number in range(PARTS))


CLAUSES = repeated("% The places that can be reached.\nnear#(X, Y) :-\n    at#(X), link(X, Y), not(blocked(Y)).\n")
RULES = repeated("if a-goal(at#(T)), bel(at#(X), near#(X, Y))\n    then go#(Y) + print(went(Y)).\n\n")
FACTS = "link(a, b). blocked(c).\n"
PROGRAMS = {
    "2APL, one file": {
        "edited.2apl": f"beliefs: {FACTS}{CLAUSES}"
        + "beliefupdates:\n"
        + repeated("{ at#(X) } Go#(Y) { not at#(X), at#(Y) }\n")
        + "pgrules:\n"
        + repeated("at#(T) <- at#(X) and near#(X, Y) | visit#(Y);\n")
        + "pcrules:\n"
        + repeated("visit#(Y) <- true | {\n    Go#(Y);\n    print(went(Y));\n}\n\n")
    },
    "GOAL, four files": {
        "edited.mod2g": f"use kb as knowledge. use moves as actionspec.\nmodule edited {{\n{RULES}}}",
        "kb.pl": FACTS + CLAUSES,
        "moves.act2g": repeated("define go#(Y) as internal with\n  pre { at#(X) }\n  post { not(at#(X)), at#(Y) }\n\n"),
        "main.mas2g": "define a as agent { use edited as main. } launchpolicy { launch a. }",
    },
    "GOAL, single-file dialect": {
        "edited.goal": f"main module {{ knowledge {{ {FACTS}{CLAUSES} }} program {{\n{RULES} }} actionspec {{\n"
        + repeated("go#(Y)@int {\n  pre { at#(X) }\n  post { not(at#(X)), at#(Y) }\n}\n")
        + "} }",
        "main.mas2g": 'agentfiles { "edited.goal". } launchpolicy { launch edited. }',
    },
}


async def milliseconds(path: Path, slip: str, expected: str) -> list[float]:
    """Makes the slip in the last guard, and times each change until the diagnostic that it causes has come."""
    client, published = LanguageClient("benchmark", "1"), asyncio.Queue[types.PublishDiagnosticsParams]()
    client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)(lambda params: published.put_nowait(params))
    await client.start_io(COMMAND, "lsp")
    await client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
    text, uri, times = path.read_text(), path.as_uri(), []
    client.text_document_did_open(types.DidOpenTextDocumentParams(types.TextDocumentItem(uri, "", 0, text)))
    assert not (await published.get()).diagnostics
    before, _, after = text.rpartition("near")
    for number in range(1, CHANGES + 1):
        change = types.TextDocumentContentChangeWholeDocument(before + slip + after + " " * number)
        document, start = types.VersionedTextDocumentIdentifier(number, uri), perf_counter()
        client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
        [diagnostic] = (await published.get()).diagnostics
        times.append(1000 * (perf_counter() - start))
        assert expected in diagnostic.message, diagnostic
    await client.shutdown_async(None)
    client.exit(None)
    await client.stop()
    return times


def row(name: str, files: dict[str, str]) -> list[object]:
    with tempfile.TemporaryDirectory() as folder:
        for file, text in files.items():
            Path(folder, file).write_text(text)
        edited = Path(folder, next(iter(files)))
        slips = [asyncio.run(milliseconds(edited, *slip)) for slip in (("naer", "never defined"), ("near near", ""))]
    lines = sum(len(text.splitlines()) for text in files.values())
    return [name, lines, *(f"{median(times):.0f} ({max(times):.0f})" for times in slips)]


if __name__ == "__main__":
    describe_machine()
    table(
        f"From a change to its diagnostics, in ms: the median (and the most) of {CHANGES} changes",
        ["Program", "Lines", "Misspelt predicate", "Syntax error"],
        (row(name, files) for name, files in PROGRAMS.items()),
    )
