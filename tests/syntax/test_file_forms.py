"""However a file was saved, it gives the clean file's result."""

import codecs
import unicodedata

import pytest

import agentlang
from agentlang import files
from tests.support import behaviour, goal_system, report_of, single_file_system, verdict_of, write_files

APL = {
    "main.mas": '<?xml version="1.0" encoding="UTF-8"?>\n<apaplmas>\n <environment name="w" file="blocks">\n'
    ' <parameter key="start" value="start.txt"/> </environment>\n'
    ' <agent name="zoë" file="équipe\\CHEF"> <beliefs file="menu.pl"/> </agent>\n</apaplmas>\n',
    "start.txt": "2 0\n0\n",
    "menu.pl": "% à la carte\ndish(crème).\n",
    "équipe/chef.2apl": "include: More.2apl;\n// un commentaire\nplans:\n B(dish(X)); print(X); say();\n",
    "équipe/more.2apl": 'pcrules:\n say() <- true | print("voilà");\n',
}
GOAL = goal_system("exit = always.\n% déjà\nmodule main {\n if bel(dish(X)) then print(X).\n}\n", "dish(crème).\n")
SINGLE_FILE = single_file_system(
    '% déjà\nmain module [exit = always] {\n #import "Menu.pl".\n program {\n if bel(dish(X)) then print(X).\n }\n}\n'
) | {"menu.pl": "dish(crème).\n"}
TEST = "% déjà\nuse main as mas.\ntest main with\n in {\n never done(print(crème)).\n }\nmain {\n do main.\n}\n"

FORMS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "no final newline": lambda text: text.rstrip(),
    "windows-1252 in a comment": lambda text: b"".join(
        line.encode("cp1252" if line.startswith("%") else "utf-8") for line in text.splitlines(keepends=True)
    ),
    "windows-1252 after a mark": lambda text: codecs.BOM_UTF8 + text.encode("cp1252"),
    "line separators": lambda text: text.replace("\n", "\u2028"),
    "paragraph separators": lambda text: text.replace("\n", "\u2029"),
    "next lines": lambda text: text.replace("\n", "\x85"),
    "vertical tabs": lambda text: text.replace("\n", "\v"),
    "some line separators": lambda text: text.replace("\n", "\u2028", 1),
    "page breaks": lambda text: text.replace("\n", "\n\f"),
    "narrow spaces": lambda text: text.replace(" ", "\u202f"),
    "direction marks": lambda text: "\u202a" + text.replace("\n", "\u200e\n").replace(" ", "\u2066 "),
    "soft hyphens in words": lambda text: text.replace("in", "i\u00adn").replace("en", "e\u200bn"),
    "decomposed accents": lambda text: unicodedata.normalize("NFD", text),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("program", "prints"),
    [(APL, ["crème", "voilà"]), (GOAL, ["crème"]), (SINGLE_FILE, ["crème"])],
    ids=["2apl", "goal", "single-file"],
)
def test_form(program, prints, form, tmp_path):
    clean = report_of(write_files(tmp_path / "clean", program))
    assert [agent["prints"] for agent in clean["agents"].values()] == [prints]
    saved = report_of(write_files(tmp_path / "dossier é", {name: FORMS[form](text) for name, text in program.items()}))
    assert behaviour(saved) == behaviour(clean)


@pytest.mark.parametrize("form", FORMS)
def test_form_of_a_test_file(form, tmp_path):
    write_files(tmp_path, GOAL | {"main.test2g": FORMS[form](TEST)})
    [failure] = verdict_of(tmp_path / "main.test2g").agents["main"].failures
    assert (failure.requirement.text, failure.requirement.at.line) == ("never done(print(crème))", 5)


@pytest.mark.parametrize(
    ("name", "content", "sentence"),
    [
        ("a.2apl", b"PK\x03\x04....", "zip archive"),
        ("a.2apl", b"{\\rtf1 plans:}", "rich-text"),
        ("a.mas", bytes(range(256)), "binary file"),
        ("a.2apl", b" " * (files.MAX_FILE_BYTES + 1), "larger than the limit"),
        ("a.2apl", "// \u65e5\u672c\u3001".encode("cp932"), "save it as UTF-8"),
        ("a.txt", b"plans: skip;", "must end in .2apl"),
        ("a.mod2g", b"module a {}", "one part of a program"),
        ("a.goal", b"", "one part of a program"),
        ("a.mas2g", b"beliefs: a.", "this is 2APL"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_wrong_kind_of_file_is_named(name, content, sentence, tmp_path):
    with pytest.raises(agentlang.LoadError, match=sentence):
        agentlang.load(write_files(tmp_path, {name: content}) / name)
