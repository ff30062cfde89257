"""Nothing in a file is lost or changed without a word."""

import os

import pytest

import agentlang
from agentlang import files
from agentlang.analysis.checking import check
from agentlang.compiler.loading import compile_path
from agentlang.syntax import systems
from tests.support import command, goal_system, prints_of, report_of, write_files

RARE_ENDS = {"\u2028": "U+2028", "\u2029": "U+2029", "\x85": "U+0085", "\v": "U+000B", "\f": "U+000C"}
AGENT = '<agent name="a" file="a.2apl"'
PARTS = {"a.2apl": "plans: skip;", "kb.pl": "known(1)."}


def warnings_of(program, folder):
    return [
        str(each).removeprefix(f"{folder}{os.sep}") for each in check(compile_path(write_files(folder, program)), {})
    ]


def error_of(program):
    with pytest.raises(agentlang.LoadError) as caught:
        agentlang.load_text(program)
    return str(caught.value)


def mas(content):
    return PARTS | {"m.mas": f"<apaplmas>{content}</apaplmas>"}


@pytest.mark.parametrize(
    ("data", "text"),
    [
        ("café ".encode() + "déjà".encode("cp1252"), "café déjà"),
        ("日本".encode() + "\u201d".encode("cp1252"), "日本\u201d"),
        ("«\u00a0café\u00a0» „groß“".encode("cp1252"), "«\u00a0café\u00a0» „groß“"),
    ],
)
def test_each_character_keeps_its_own_encoding(data, text, tmp_path):
    assert files.read_source(write_files(tmp_path, {"a": data}) / "a").text == text


@pytest.mark.parametrize("end", [*RARE_ENDS, "\r"])
def test_any_line_end_ends_a_comment(end):
    assert prints_of(f"beliefs:\n% a{end}p(1).\n// b{end}plans: B(p(X)); print(X);\n") == ["1"]
    assert prints_of(
        goal_system(f"exit = always. % a{end}module main {{\nif bel(p) then print(1). }}", f"%{end}p.")
    ) == ["1"]


@pytest.mark.parametrize("end", RARE_ENDS)
def test_a_comment_may_go_on_after_a_rare_line_end_with_a_warning(end, tmp_path):
    [warning] = warnings_of({"a.2apl": f"// one{end}and it's two\nplans: print(hi);\n"}, tmp_path)
    assert "part of the comment" in warning
    assert RARE_ENDS[end] in warning
    assert prints_of(tmp_path) == ["hi"]


@pytest.mark.parametrize("end", RARE_ENDS)
def test_a_quote_keeps_a_rare_line_end(end):
    assert prints_of(f"plans: print('a{end}b');") == [f"a{end}b"]


def test_an_error_after_a_rare_line_end_has_its_place_and_cause():
    error = error_of("plans: // one\u2028 print(a) print(b);\u2028")
    assert error.startswith("main.2apl:2:10: a ';' is missing")
    assert "U+2028" in error
    assert error_of("plans: skip;\n\f\n go;").startswith("main.2apl:3:4")


@pytest.mark.parametrize("char", "\u00ad\u200b\u200e\u202c\u2060\u2069\u3164\ufe0f\U000e0001")
def test_invisible_characters_in_code_are_passed_over(char):
    def sprinkled(program):
        return {name: text.replace("", char) for name, text in program.items()}

    assert prints_of(sprinkled({"m.mas": "a : a", "a.2apl": "beliefs: p(12). plans: B(p(X)); print(X);"})) == ["12"]
    assert prints_of(sprinkled(goal_system("exit = always. module main { if bel(p) then print(1). }", "p:-true."))) == [
        "1"
    ]


@pytest.mark.parametrize(
    "program",
    [
        "\x1bplans: skip;",
        "plans: \x1b[32mskip;",
        PARTS | {"m.mas": "a : a \x1b"},
        mas(f"{AGENT}\x1b/>"),
        goal_system("module main { \x1b }"),
        goal_system("module main {}", "p.\x1b"),
    ],
)
def test_a_control_character_is_named(program):
    assert "invisible character here, U+001B" in error_of(program)


def test_an_invisible_character_in_quotes_is_kept_and_named_unless_it_is_spelling(tmp_path):
    texts = ["ann\u200b", "\U0001f469\u200d\U0001f680", "\u06cc\u200c\u062e"]
    [warning] = warnings_of({"a.2apl": "plans:" + "".join(f" print('{text}');" for text in texts)}, tmp_path)
    assert warning == "a.2apl:1:18: this quoted text holds an invisible character, U+200B (zero width space)"
    assert prints_of(tmp_path) == texts


def test_xml_names_may_be_in_any_case(tmp_path):
    text = (
        '<APAPLMAS><Environment Name="w" FILE="blocks"><Parameter Key="blocks" Value="20"/></Environment>'
        '<Agent Name="a" File="a.2apl"><BELIEFS File="kb.pl"/></Agent></APAPLMAS>'
    )
    assert warnings_of(PARTS | {"m.mas": text}, tmp_path) == []
    report = report_of(tmp_path)
    assert report["agents"]["a"]["beliefs"] == ["known(1)"]
    assert "b20" in str(report)


@pytest.mark.parametrize(
    ("content", "sentence"),
    [
        (f'{AGENT}/><agnet name="b"><beliefs/>x</agnet>', "1:42: <agnet> is ignored, with all that is in it"),
        (f'{AGENT}/><beliefs file="kb.pl"/>', "1:42: <beliefs> is ignored here; it belongs directly inside <agent>"),
        (f'{AGENT} count="2"/>', "1:11: the attribute count of <agent> is ignored; it takes name and file"),
        (f'{AGENT} Name="b"/>', "has name twice"),
        (f'{AGENT}><beliefs file="kb.pl" shadwo="true"/></agent>', "did you mean shadow?"),
        (f'{AGENT}><beliefs file="kb.pl" shadow="1"/></agent>', "counts as false"),
        (f"{AGENT}>\n  kb.pl\n more</agent>", "2:3: text inside <agent> is ignored"),
        (f'{AGENT}/><environment name="w" file="blocks"><parameter value="2"/></environment>', "has no key"),
    ],
)
def test_what_xml_holds_in_vain_gets_one_warning(content, sentence, tmp_path):
    [warning] = warnings_of(mas(content), tmp_path)
    assert sentence in warning


def test_run_shows_such_a_warning_too(tmp_path):
    done = command("run", write_files(tmp_path, mas(f"{AGENT}/><note/>")))
    assert done.returncode == 0
    assert "<note> is ignored" in done.stderr


def test_an_ignored_element_is_named_if_it_holds_all_the_agents():
    assert "no agents: <agents> is ignored" in error_of(mas(f"<agents>{AGENT}/></agents>"))


def test_xml_has_the_limit_on_agents(monkeypatch):
    monkeypatch.setattr(systems, "MAX_AGENTS", 1)
    assert "1:42: this makes more agents than the limit" in error_of(mas(f'{AGENT}/><agent name="b" file="a"/>'))


@pytest.mark.parametrize("name", [".\\sub\\", "sub\\", "SUB", "sub\\..\\Sub\\A.2apl", "\u202a./sub"])
def test_a_folder_may_be_spelt_as_a_file_may(name, tmp_path, monkeypatch):
    monkeypatch.chdir(write_files(tmp_path, {"sub/a.2apl": "plans: print(hi);"}))
    with agentlang.load(name) as system:
        assert list(system.agents) == ["a"]


def test_a_folder_in_place_of_a_file_is_named():
    assert "sub is a folder" in error_of({"main.2apl": "include: sub;", "sub/a.2apl": ""})


@pytest.mark.parametrize(
    "atom", [r"'O\'Hara'", "'O''Hara'", r"'a\\b'", r"'a\nb'", r"'\x41\'", r"'\101\b'", r"'\u00e9'", "'a\\\nb'", r"'\q'"]
)
def test_a_quoted_atom_is_the_same_in_every_section(atom):
    program = f"""
        beliefs: p({atom}). {atom}(1).
        beliefupdates: {{ p({atom}) }} Copy({atom}) {{ q({atom}) }}
        goals: g({atom}).
        pgrules: g(X) <- p(X) and {atom}(1) | {{ Copy(X); go(X); +g(X); }}
        pcrules: go({atom}) <- p(Y) and q(Y) | print(same);
    """
    assert prints_of(program, max_rounds=50) == ["same"]


def test_paths_and_double_quotes_keep_their_backslashes():
    program = {
        "main.2apl": r"""include: 'lib\new.2apl'; plans: create('lib\tool', m); m.B(tool); say();""",
        "lib/new.2apl": r'pcrules: say() <- true | print("C:\new");',
        "lib/tool.2apl": "beliefs: tool.",
    }
    assert prints_of(program, max_rounds=50) == [r"C:\new"]
