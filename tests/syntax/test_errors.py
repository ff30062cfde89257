"""Each slip gets a sentence, at the place where it can be mended."""

import pytest

import agentlang
from tests.support import goal_system

APL = [
    ("plans:\n  print(a)\n  print(b);", "2:11", "a ';' is missing"),
    ("plans: print(a)", "1:16", "a ';' is missing"),
    ("plans: [ skip; ];", "1:17", "no ';' follows a ']'"),
    ("Plans: print(a) print(b)", "1:17", "a ';' is missing"),
    ("beliefs:\n  p(a)\n  p(b).", "3:3", "a '.' is missing"),
    ("beliefs:\n  p(a)\nplans: skip;", "2:7", "a '.' is missing"),
    ("beliefs: p(a), p(b).", "1:16", "a clause ends with '.'"),
    ("beliefs: p :- a and b.", "1:17", "'and' is written ','"),
    ("beliefs: p :- 1 <= 2.", "1:17", "write =<"),
    ("beliefs:\nh(X, Y) :- Y is X // 2.\np.", "2:19", "// starts a comment"),
    ("goals: a\nplans: skip;", "1:9", "a '.' is missing"),
    ("goals: at(X).", "1:11", "cannot hold a variable"),
    ("beliefs: p(a.\nplans: skip;", "1:11", "'(' is never closed"),
    ("plans: if B(a) { print(f(a); }", "1:23", "'(' is never closed"),
    ("plans: print(a));", "1:16", "closes no bracket"),
    ('plans: print("a);\n  print("b");', "1:14", "quote is never closed"),
    ("plans: skip; /* note", "1:14", "comment is never closed"),
    ("beleifs: a.", "1:1", "did you mean beliefs:?"),
    ("beliefs: a.\nplan:\n skip;", "2:1", "did you mean plans:?"),
    ("Beliefs: a.\nPG-Rules:\n <- a | skip", "2:1", "did you mean PG-rules:?"),
    ("beliefs: a.\nplans\n skip;", "2:6", "needs a ':'"),
    ("p(a).", "1:1", "starts with a heading"),
    ("plans: print(\u201chi\u201d);", "1:14", "curly quote"),
    ("pgrules: g \u2190 true | skip;", "1:12", "typographic character"),
    ("pgrules: g <- true skip;", "1:19", "a '|' is missing"),
    ("plans: go;", "1:10", "a call needs brackets"),
    ("plans: @(a);", "1:9", "'(' cannot stand here"),
    ("plans: m.execute;", "1:17", "'(' should come here"),
    ("pgrules: g :- true | +g;", "1:12", "a rule has '<-'"),
    ("pgrules: g <- | +g;", "1:15", "write true"),
    ("pgrules: g <- a, b | +g;", "1:16", "',' is written 'and'"),
    ("pgrules: g, h <- a | +g;", "1:11", "',' is written 'and'"),
    ("pgrules: g <- true | print(a); +g;", "1:34", "needs braces"),
    ("pgrules: g <- true | print(a); Go(a);", "1:34", "needs braces"),
    ("pcrules: p() <- true | print(a); +g;", "1:34", "needs braces"),
    ("plans: B(X = 1); if X > 0 print(a);", "1:21", "written B(...)"),
    ("beliefupdates: {true} go(X) {at(X)}", "1:23", "starts with a capital"),
    ("beliefupdates: {true} Go(X) {at(X)}.", "1:36", "no '.' follows a '}'"),
    ("Plans: print(a); print(b);\nGoals: g", "1:27", "no ';' follows the last step"),
    ("plans: Go;", "1:8", "a belief update needs brackets"),
    ("plans: send(a, b);", "1:8", "send takes 3 or 5 arguments, not 2"),
    ("plans: adopta(a, b);", "1:8", "join the atoms of a goal with 'and'"),
    ("pgrules: not g <- true | skip;", "1:10", "'not' cannot stand"),
    ("beliefs: X = Y :- true.", "1:10", "is built in"),
    ("beliefs: 3.", "1:10", "is a name"),
    ("include: nowhere.2apl;", "1:10", "there is no file nowhere.2apl"),
    ("Goals: g :: 20 >> 3", "1:10", "N-2APL"),
    ("Beliefs: a.\nObligations:\n x", "2:1", "N-2APL"),
    ("PG-rules: g <- true | { skip } : 1", "1:32", "N-2APL"),
    ("<apaplmas></apaplmas>", "1:1", "this is XML"),
    ("plans: print(" + "9" * 5000 + ");", "1:14", "too large"),
    ("plans: print(" + "f(" * 600 + "a" + ")" * 601 + ";", "1:1013", "nest deeper than the limit of 500"),
]

MAS = [
    ('<apaplmas><agent name="a" file="main.2apl"></apaplmas>', "not well-formed XML"),
    ('<!DOCTYPE a [<!ENTITY x "y">]><apaplmas/>', "entities are not allowed"),
    ('<apaplmas><agent name=\u201ca\u201d file="x"/></apaplmas>', "curly quotes"),
    ("<apaplmas><!-- try --seed --></apaplmas>", "-- inside a comment"),
    ('<apaplmas><agent file="main"/></apaplmas>', 'needs name="..."'),
    ("<apaplmas/>", "has no agents"),
    ("<html/>", "starts with <apaplmas>"),
    ("a : main\na : main", "the name a is used twice"),
    ("a : mian", "did you mean main.2apl?"),
    ("a : main 999999999", "more agents than the limit"),
    ("a : main @robots", "robots.jar is missing"),
    ("plans: print(a);", "a .mas file is XML, or has lines"),
]

GOAL = [
    ("module main { if true then print(a) }", "a '.' is missing"),
    ("module main { if true print(a). }", "a 'then' is missing"),
    ("module main { if not bel(a) then print(a). }", "not needs brackets"),
    ("module main { if bel(a) and bel(b) then print(a). }", "'and' is written ','"),
    ("module main { if bel(a) or bel(b) then print(a). }", "write two rules"),
    ("module main { if true then print(a). // why\n}", "starts with '%'"),
    ("module main { if true then print(a). }.", "no '.' follows a '}'"),
    ("module main { if true then jump(a). }", "needs an action specification"),
    ("module main { if true then prnt(a). }", "did you mean print?"),
    ("module main { if on(a) then print(a). }", "a query goes inside bel(...)"),
    ("module main { if bel(p(Item)) then print(Itme). }", "did you mean Item?"),
    ("module main { if true then adopt(not(a)). }", "not(...) cannot stand in adopt"),
    ("module main { if true then send(a). }", "send needs its receivers"),
    ("module main { if true then insert(fixed). }", "defined by the knowledge"),
    ("module main { if (bob).bel(a) then print(a). }", "mental model of another agent"),
    ("module main { if true then all.insert(a). }", "mental model of another agent"),
    ("modul main { }", "should be use, define, module"),
    ("exit always. module main { }", "'=' should come here"),
    ("order = adaptive. module main { }", "learning"),
    ("order = liner. module main { }", "did you mean linear?"),
    ("use nowhere. module main { }", "there is no file nowhere.mod2g"),
    ("define a as b. define b as a. module main { if a then print(a). }", "a macro cannot use itself"),
    ("\nmain module { program { } }", "single-file dialect"),
]


def error_of(program):
    with pytest.raises(agentlang.LoadError) as caught:
        agentlang.load_text(program)
    assert caught.value.position
    return caught.value


@pytest.mark.parametrize(("text", "place", "sentence"), APL, ids=lambda value: value[:30])
def test_2apl(text, place, sentence):
    error = error_of(text)
    assert sentence in error.message
    assert str(error.position) == f"main.2apl:{place}"


@pytest.mark.parametrize(("text", "sentence"), MAS)
def test_mas(text, sentence):
    error = error_of({"main.mas": text, "main.2apl": "plans: skip;"})
    assert sentence in error.message
    assert error.position.file == "main.mas"


@pytest.mark.parametrize(("text", "sentence"), GOAL)
def test_goal(text, sentence):
    error = error_of(goal_system(text, "fixed."))
    assert sentence in error.message
    assert error.position.file == "main.mod2g"


@pytest.mark.parametrize("name", ["main.mas2g", "main.mod2g"])
@pytest.mark.parametrize(("text", "sentence"), [("\n", "is empty"), ("% to do\n", "holds only comments")])
def test_an_empty_file(name, text, sentence):
    assert str(error_of(goal_system("module main {}") | {name: text})) == f"{name}:1:1: this {sentence}"


def test_a_file_cannot_be_included_twice():
    assert "included twice" in error_of({"main.2apl": "include: b.2apl;", "b.2apl": "include: main.2apl;"}).message


def test_the_caret_stands_under_the_column_despite_tabs_and_long_lines():
    _, line, caret = error_of("plans:\t" + "skip; " * 100 + "\t$ skip;").render().split("\n")
    assert line[caret.index("^")] == "$"
    assert len(line) < 110
