"""The language server as an editor meets it, through a real client. One server serves all the tests."""

import asyncio
import re
import zipfile

import pytest

pytest_lsp = pytest.importorskip("pytest_lsp")

from lsprotocol import types  # noqa: E402

from tests.support import COMMAND, write_files  # noqa: E402

pytestmark = pytest.mark.asyncio(loop_scope="module")

GOAL = {
    "main.mas2g": 'use "blocks" as environment.\ndefine a as agent { use build as main. }\n'
    "launchpolicy { when * launch a. }",
    "build.mod2g": """use lib.kb as knowledge.
use gripper as actionspec.
use tidy as module.
define done(T) as bel(tower(T)).
module build {
    forall percept(on(X, Y)) do insert(on(X, Y)).
    if bel(tower(T)), bel(lucky) then tidy.
    if done([X]) then move(X, table) + print(tower(X)).
}""",
    "tidy.mod2g": "define done(T) as bel(T = 1).\nmodule tidy { if done(X) then print(X). }",
    "gripper.act2g": "define move(X, To) with pre { on(X, From) } post { not(on(X, From)), on(X, To) }",
    "lib/kb.pl": """:- dynamic on/2.
tower([X]) :- on(X, table).
tower([X, Y | T]) :- on(X, Y), tower([Y | T]).
lucky :- random(X), X > 0.5.""",
}
SINGLE_FILE = {
    "main.mas2g": 'environment { env = "wumpus". }\nagentfiles { "hero.goal". }\n'
    "launchpolicy { when entity@env do launch hero. }",
    "hero.goal": """#import "rules.pl".
main module {
    beliefs { at(0). }
    program {
        #define calm bel(safe(_)).
        if calm, bel(percept(breeze)) then walk.
    }
}
module walk {
    program { if bel(at(X)) then step(X). }
    actionspec { step(X)@int { pre { at(X) } post { not(at(X)), at(1) } } }
}""",
    "rules.pl": "safe(X) :- at(X).",
}
APL = {
    "main.mas": '<apaplmas><environment name="world" file="blocks"/>\n'
    '<agent name="a" file="a.2apl"/><agent name="b" file="b.2apl"/></apaplmas>',
    "a.2apl": """include: kb.pl;
beliefs: on(a, table).
beliefupdates: { on(X, From) } Move(X, To) { not on(X, From), on(X, To) }
plans: create(helper, h); h.execute(B(true));
pgrules:
  tower(T) <- not tower(T) and on(X, _) | move(X, table);
pcrules:
  move(X, Y) <- true | { @world(move(X, Y)); Move(X, Y); }
""",
    "kb.pl": "tower([X]) :- on(X, table). // on(X, Y) in a comment",
    "b.2apl": "beliefs: on(b, table).",
    "helper.2apl": "plans: skip;",
}


@pytest_lsp.fixture(config=pytest_lsp.ClientServerConfig(server_command=[COMMAND, "lsp"]), scope="module")
async def client(lsp_client: pytest_lsp.LanguageClient):
    capabilities = pytest_lsp.client_capabilities("visual-studio-code")
    await lsp_client.initialize_session(types.InitializeParams(capabilities=capabilities))
    yield
    await asyncio.wait_for(lsp_client.shutdown_session(), 60)
    assert lsp_client._server.returncode == 0


class Editor:
    """Places are given as a piece of the text, with a ^ at the cursor, and come back as file:line:word."""

    def __init__(self, client, folder):
        self.client, self.folder, self.texts = client, folder, {}

    def uri(self, name):
        return (self.folder / name).as_uri()

    async def open(self, files, name, text=None):
        write_files(self.folder, files)
        self.texts[name] = files[name] if text is None else text
        item = types.TextDocumentItem(self.uri(name), "any", 0, self.texts[name])
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        return await self.diagnostics(name)

    async def type(self, name, old, new):
        assert old in self.texts[name]
        self.texts[name] = self.texts[name].replace(old, new, 1)
        change = types.TextDocumentContentChangeWholeDocument(self.texts[name])
        document = types.VersionedTextDocumentIdentifier(1, self.uri(name))
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))
        return await self.diagnostics(name)

    def close(self, name):
        del self.texts[name]
        document = types.TextDocumentIdentifier(self.uri(name))
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(document))

    async def diagnostics(self, name):
        await self.symbols(name)  # a request is answered after all that was due to be published
        found = self.client.diagnostics.get(self.uri(name), ())
        return [f"{self.shown(self.uri(name), each.range)} {each.severity.name}: {each.message}" for each in found]

    async def symbols(self, name):
        params = types.DocumentSymbolParams(types.TextDocumentIdentifier(self.uri(name)))
        return await asyncio.wait_for(self.client.text_document_document_symbol_async(params), 60)

    def shown(self, uri, span):
        name = uri.removeprefix(self.folder.as_uri() + "/")
        text = self.texts[name] if name in self.texts else (self.folder / name).read_bytes().decode("utf-8-sig")
        units = re.split("\r\n|[\r\n]", text)[span.start.line].encode("utf-16-le", "surrogatepass")
        word = units[2 * span.start.character : 2 * span.end.character].decode("utf-16-le")
        return f"{name}:{span.start.line + 1}:{word}"

    def cursor(self, name, piece):
        before = self.texts[name][: self.texts[name].index(piece.replace("^", "")) + piece.index("^")]
        *lines, last = re.split("\r\n|[\r\n]", before)
        position = types.Position(len(lines), len(last.encode("utf-16-le")) // 2)
        return {"text_document": types.TextDocumentIdentifier(self.uri(name)), "position": position}

    async def definition(self, name, piece):
        found = await self.client.text_document_definition_async(types.DefinitionParams(**self.cursor(name, piece)))
        return [self.shown(each.uri, each.range) for each in found]

    async def references(self, name, piece, *, with_definitions=False):
        params = types.ReferenceParams(types.ReferenceContext(with_definitions), **self.cursor(name, piece))
        found = await self.client.text_document_references_async(params)
        return sorted(self.shown(each.uri, each.range) for each in found)

    async def completion(self, name, piece):
        found = await self.client.text_document_completion_async(types.CompletionParams(**self.cursor(name, piece)))
        return {each.label for each in found}

    async def hover(self, name, piece):
        found = await self.client.text_document_hover_async(types.HoverParams(**self.cursor(name, piece)))
        return found.contents.value

    async def outline(self, name):
        def labels(symbols):
            return [{each.name: labels(each.children)} if each.children else each.name for each in symbols]

        return labels(await self.symbols(name))


@pytest.fixture
def editor(client, tmp_path):
    editor = Editor(client, tmp_path)
    yield editor
    for name in list(editor.texts):
        editor.close(name)
    faults, client.messages[:] = list(client.messages), []
    assert not faults


async def test_a_misspelt_predicate_is_marked_before_saving_and_cleared_when_mended(editor):
    assert await editor.open(GOAL, "build.mod2g") == []
    assert await editor.type("build.mod2g", "if bel(tower", "if bel(towr") == [
        "build.mod2g:7:towr Warning: towr/1 is asked, but never defined or added; did you mean tower/1?"
    ]
    assert await editor.type("build.mod2g", "towr", "tower") == []


async def test_an_unsaved_file_counts_for_the_others_of_its_system_until_it_is_closed(editor):
    await editor.open(GOAL, "build.mod2g")
    await editor.open(GOAL, "lib/kb.pl")
    await editor.type("lib/kb.pl", "lucky", "happy")
    assert (await editor.diagnostics("build.mod2g"))[0].startswith("build.mod2g:7:lucky Warning: lucky/0 is asked")
    editor.close("lib/kb.pl")
    assert await editor.diagnostics("build.mod2g") == []


async def test_an_error_is_published_for_a_file_that_is_not_open(editor):
    await editor.open(GOAL | {"lib/kb.pl": "a.\nb(."}, "tidy.mod2g")
    assert await editor.diagnostics("lib/kb.pl") == ["lib/kb.pl:2:( Error: this '(' is never closed"]


async def test_a_file_that_was_never_saved_is_found_by_its_system(editor):
    files = {name: text for name, text in GOAL.items() if name != "tidy.mod2g"}
    assert "there is no file" in (await editor.open(files, "build.mod2g"))[0]
    await editor.open({}, "tidy.mod2g", GOAL["tidy.mod2g"])
    assert await editor.diagnostics("build.mod2g") == []


async def test_navigation_in_goal(editor):
    await editor.open(GOAL, name := "build.mod2g")
    assert await editor.definition(name, "if bel(to^wer") == ["lib/kb.pl:2:tower", "lib/kb.pl:3:tower"]
    assert await editor.definition(name, "insert(^on") == ["lib/kb.pl:1:on"]
    assert await editor.definition(name, "^move(") == ["gripper.act2g:1:move"]
    assert await editor.definition(name, "then tidy^") == ["tidy.mod2g:2:tidy"]
    assert await editor.definition(name, "if ^done") == ["build.mod2g:4:done"]
    assert await editor.definition(name, "lib.^kb") == ["lib/kb.pl:1:"]
    uses = ["build.mod2g:4:tower", "build.mod2g:7:tower", "lib/kb.pl:3:tower"]
    assert await editor.references(name, "if bel(^tower") == uses  # what print has is data
    assert await editor.references(name, "define ^done") == ["build.mod2g:8:done"]
    assert await editor.references(name, "then ^tidy") == ["build.mod2g:3:tidy", "build.mod2g:7:tidy"]
    moves = await editor.references(name, "^move(", with_definitions=True)
    assert moves == ["build.mod2g:8:move", "gripper.act2g:1:move"]


async def test_navigation_in_the_single_file_dialect(editor):
    assert await editor.open(SINGLE_FILE, name := "hero.goal") == []
    assert await editor.definition(name, "^safe") == ["rules.pl:1:safe"]
    assert await editor.definition(name, "if ^calm") == ["hero.goal:5:calm"]
    assert await editor.definition(name, "then ^walk") == ["hero.goal:9:walk"]
    assert await editor.definition(name, "then ^step") == ["hero.goal:11:step"]
    assert "rules.pl:1:at" in await editor.references(name, "^at(0)")
    assert "glitter" in await editor.completion(name, "percept(^")
    assert "step/1 (hero.goal:11)" in await editor.hover(name, "^safe")
    assert await editor.outline(name) == [
        {"main": [{"beliefs": ["at/1"]}, {"program": ["calm/0", "if calm, bel(percept(breeze)) then walk."]}]},
        {"walk": [{"program": ["if bel(at(X)) then step(X)."]}, {"actionspec": ["step/1"]}]},
    ]


async def test_navigation_in_2apl_stays_within_the_agent(editor):
    assert await editor.open(APL, name := "a.2apl") == []
    assert await editor.definition(name, "not ^tower") == ["kb.pl:1:tower"]
    assert await editor.definition(name, "and ^on") == ["a.2apl:2:on"]
    assert await editor.definition(name, "; ^Move") == ["a.2apl:3:Move"]
    assert await editor.definition(name, "create(^helper") == ["helper.2apl:1:"]
    assert await editor.definition(name, "^h.execute") == ["a.2apl:4:h"]
    assert await editor.references(name, "^move(X, Y) <-") == ["a.2apl:6:move"]  # the world's move is another
    assert await editor.references(name, "^on(a") == [*["a.2apl:3:on"] * 3, "a.2apl:6:on", "kb.pl:1:on"]
    assert "invalidated by  Move/2 (a.2apl:3)" in await editor.hover(name, "not ^tower")
    assert await editor.outline(name) == [
        "include",
        {"beliefs": ["on/2"]},
        {"beliefupdates": ["Move/2"]},
        {"plans": ["h"]},
        {"pgrules": ["tower(T) <- not tower(T) and on(X, _) | move(X, table);"]},
        {"pcrules": ["move/2"]},
    ]


async def test_completion_offers_what_fits_the_place(editor):
    await editor.open(GOAL, name := "build.mod2g")
    queries = await editor.completion(name, "if bel(to^")
    assert {"tower([X])", "on(_, _)", "findall(_, _, _)"} <= queries
    assert not {"tidy", "shell(_)"} & queries
    actions = await editor.completion(name, "then ^tidy")
    assert {"tidy", "move(X, To)", "insert"} <= actions
    assert "lucky" not in actions
    assert {"done(T)", "a-goal"} <= await editor.completion(name, "if do^")
    assert await editor.completion(name, "percept(^") == {"on(X, Y)"}
    await editor.open(APL, name := "a.2apl")
    assert await editor.completion(name, "@world(^") == {"move(Block, Target)", "percepts()"}
    assert await editor.completion(name, "@^") == {"world"}
    assert {"Move(X, To)", "move(X, Y)", "adopta"} <= await editor.completion(name, "; Mo^")
    await editor.open(APL, "kb.pl")
    assert await editor.completion("kb.pl", "in a com^") == set()


async def test_hover_tells_what_a_query_depends_on_and_what_outdates_it(editor):
    await editor.open(GOAL, name := "build.mod2g")
    text = await editor.hover(name, "as b^el")
    assert "depends on      on/2, tower/1\n  invalidated by  insert (build.mod2g:6), move/2 (gripper.act2g:1)" in text
    assert "volatile" not in text
    text = await editor.hover(name, "if bel(^tower")
    assert "query bel(tower(T)), bel(lucky)" in text
    assert "volatile        never cached: it reaches random/1" in text


async def test_hover_shows_a_program_as_text(editor):
    await editor.open({"a.pl": "note('``` ![x](y)').\nuse :- note(_)."}, "a.pl")
    assert re.fullmatch(r"````text\n.*``` !\[x\].*\n````", await editor.hover("a.pl", ":- ^note"), re.DOTALL)


async def test_it_is_useful_in_a_file_that_is_broken_from_the_start(editor):
    broken = GOAL["build.mod2g"].replace("    if done", "    if bel(tower(T), lu\n    if done").removesuffix("}")
    [error] = await editor.open(GOAL | {"build.mod2g": broken}, name := "build.mod2g")
    assert "never closed" in error
    assert "lucky" in await editor.completion(name, ", lu^\n")
    assert await editor.definition(name, "^move(") == ["gripper.act2g:1:move"]
    assert await editor.definition(name, "^tower(T), lu") == ["lib/kb.pl:2:tower", "lib/kb.pl:3:tower"]
    assert len((await editor.outline(name))[1]["build"]) == 4
    assert "tower([X]) :- on(X, table)." in await editor.hover(name, "if bel(^tower")


async def test_hover_keeps_what_it_knew_before_an_error(editor):
    await editor.open(APL, "a.2apl")
    assert await editor.type("a.2apl", "table);", "table;")
    assert "last had no error\n  depends on      on/2, tower/1" in await editor.hover("a.2apl", "not ^tower")


@pytest.mark.parametrize(
    "before",
    ["'\U0001f600 é'", "cafe\u0301", "a\u200bb\u00ad", "\ufeffa", "a,\u2028b", "a,\fb", "a,\r\nb", "a,\rb"],
    ids=ascii,
)
async def test_positions_after_text_that_the_compiler_reads_otherwise(editor, before):
    files = {
        "a.2apl": f"include: kb.pl;\nplans: B(q([{before}]) and missing and e\u0301te\u0301);",
        "kb.pl": f"\ufeffq([{before}]). e\u0301te\u0301.",
    }
    line = 1 + ("\r" in before)
    [warning] = await editor.open(files, "a.2apl")
    assert warning.startswith(f"a.2apl:{line + 1}:missing Warning: missing/0")
    assert await editor.definition("a.2apl", "and ^e") == [f"kb.pl:{line}:e\u0301te\u0301"]
    assert "query" in await editor.hover("a.2apl", "and ^e")


@pytest.mark.parametrize("world", ["own.py", "own", "own.jar", "real.jar"])
async def test_it_never_runs_a_world_of_the_project_and_says_nothing_untrue_of_it(editor, world):
    with zipfile.ZipFile(editor.folder / "real.jar", "w") as jar:  # starting it would be an error
        jar.writestr("META-INF/MANIFEST.MF", "Main-Class: Missing\n")
    files = GOAL | {
        "main.mas2g": GOAL["main.mas2g"].replace('"blocks" as environment', f'"{world}" as environment with n = 1'),
        "tidy.mod2g": "module tidy { if true then (a_0).send(hi). }",
        "own.py": f"open({str(editor.folder / 'ran')!r}, 'w')",
    }
    await editor.open(files, "build.mod2g")
    await editor.completion("build.mod2g", "then ^tidy")
    assert [each for name in files for each in await editor.diagnostics(name)] == []
    assert not (editor.folder / "ran").exists()


async def test_a_bundled_world_is_asked_for_its_actions(editor):
    await editor.open(APL, "a.2apl")
    assert "world has no action mvoe/2" in (await editor.type("a.2apl", "@world(move", "@world(mvoe"))[0]


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.2apl", "\0\ud800"), ("a.mas", "<apaplmas>\ud800"), ("a.mas2g", ""), ("a.pl", "(" * 9999), ("a.goal", "}")],
    ids=["nul", "surrogate", "empty", "deep", "closer"],
)
async def test_nonsense_gets_an_error(editor, name, text):
    [error] = await editor.open({}, name, text)
    assert " Error: " in error
    beyond = types.HoverParams(types.TextDocumentIdentifier(editor.uri(name)), types.Position(99, 99))
    assert await editor.client.text_document_hover_async(beyond) is None
