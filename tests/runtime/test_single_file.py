"""GOAL's single-file dialect, where it differs from the current one."""

import pytest

import agentlang
from agentlang.analysis.checking import check
from agentlang.compiler.loading import compile_path
from tests.support import MODES, command, prints_of, report_of, single_file_system, trace_of, write_files


def once(rules, sections="", modules=""):
    """An agent whose main module makes one pass over all its rules."""
    return single_file_system(
        f"main module [exit = always] {{ {sections} program [order = linearall] {{ {rules} }} }} {modules}"
    )


def outcomes(files):
    return {tuple(prints_of(files, seed=seed)) for seed in range(12)}


def warnings_of(files, folder):
    return [each.message for each in check(compile_path(write_files(folder, files)), {})]


def test_an_if_takes_a_random_answer_and_a_forall_keeps_the_order():
    files = once("if bel(member(X, [a, b])) then print(X). forall bel(member(X, [c, d])) do print(X).")
    assert outcomes(files) == {("a", "c", "d"), ("b", "c", "d")}


def test_a_precondition_binds_the_arguments_at_random():
    spec = "actionspec { pick(X)@int { pre { member(X, [a, b, _]) } post { picked(X) } } }"
    assert outcomes(once("if true then pick(Any). if bel(picked(X)) then print(X).", spec)) == {("a",), ("b",)}


def test_heads_hold_any_terms():
    files = once(
        "#define pair(p(X, X)) bel(member(X, [1, 2])). "
        "forall bel(member(P, [p(1, 1), p(1, 2)])), pair(P) do print(P). "
        "forall bel(member(Y, [table, b])) do put(a, Y) + print(Y). if true then same(1, 2) + same(3, 3).",
        "actionspec { put(X, table)@int { pre { } post { } } }",
        "module same(X, X) { program { if true then print(X). } }",
    )
    assert prints_of(files) == ["p(1,1)", "table", "3"]


@pytest.mark.parametrize(
    ("send", "message"),
    [
        ("(main).send(a, b)", "(a,b)"),
        ("Me.send(:a)", "a"),
        ("main.send(?price(_))", "int(price(_0))"),
        ("send(Me, !go)", "imp(go)"),
        ("send(self, ?(a, b))", "int((a,b))"),
        ("all.sendonce(! go) + all.sendonce(!go)", "imp(go)"),
    ],
)
def test_spellings_of_send(send, message):
    events, _ = trace_of(once(f"if bel(me(Me)) then {send}."))
    assert next(event.text for event in events if event.kind == "belief") == f"sent(main,{message})"
    assert sum(event.kind == "send" for event in events) == 1


def test_knowledge_sees_the_five_predicates_and_the_report_leaves_them_out():
    files = once(
        "forall bel(other(X)) do (X).send(hi) + print(X).", "knowledge { other(X) :- agent(X), not(me(X)). }"
    ) | {"main.mas2g": 'launchpolicy { launch a : main. launch main [2]. } agentfiles { "main.goal". }'}
    agents = report_of(files)["agents"]
    assert {name: agent["prints"] for name, agent in agents.items()} == {
        "a": ["main", "main_0"],
        "main": ["a", "main_0"],
        "main_0": ["a", "main"],
    }
    assert not any(agent["beliefs"] for agent in agents.values())


def test_an_entity_takes_the_first_rule_that_has_not_fired_too_often():
    mas = """environment { env = "elevator". init = [Cars = 4]. } agentfiles { "main.goal" [name = car]. "gone.goal". }
    launchpolicy { when [type = car, name = car3]@env do launch * : car.
                   when [type = car, max = 2]@env do launch lift : car. when entity@env do launch rest : car. }"""
    assert list(report_of(once("") | {"main.mas2g": mas}, 1)["agents"]) == ["lift", "lift_0", "rest", "car3"]


@pytest.mark.parametrize("cache", MODES)
def test_a_deleted_percept_is_back_in_the_next_cycle(cache):
    files = once(
        "if bel(percept(on(b1, Y))) then delete(percept(on(b1, Y))) + insert(percept(odd)). "
        "forall bel(percept(P)) do print(P)."
    )
    files["main.mas2g"] = 'environment { env = "blocks". init = [start = [0]]. } ' + files["main.mas2g"].replace(
        "launch main", "when entity@env do launch main"
    )
    assert prints_of(files, cache=cache) == ["on(b1,table)"]


def test_a_module_fills_its_parameters_into_its_beliefs_goals_and_specifications():
    visit = """module visit(X) { beliefs { seen(X). } goals { at(X). seen(X). }
        actionspec { note@int { pre { } post { noted(X) } } } program { if true then note. } }"""
    agent = report_of(once("if true then visit(a) + visit(a).", modules=visit))["agents"]["main"]
    assert (agent["beliefs"], agent["goals"]) == (["noted(a)", "seen(a)"], ["at(a)"])


@pytest.mark.parametrize("cache", MODES)
@pytest.mark.parametrize("others", [0, 30])
def test_a_hidden_goal_is_checked_only_when_it_is_uncovered(others, cache):
    goals = "goals { a. b. " + "".join(f"other({number}). " for number in range(others)) + "}"
    aside = "module aside [focus = new] { program { if true then insert(a, b) + delete(a). } }"
    report = report_of(once("if true then aside.", goals, aside), cache=cache, verify_cache=True)
    assert [goal for goal in report["agents"]["main"]["goals"] if len(goal) == 1] == ["a"]


def test_mail_achieves_goals():
    files = single_file_system(
        "main module [exit = nogoals] { goals { sent(main, hi). received(main, hi). } "
        "program { if goal(sent(_, _)) then self.send(hi). } }"
    )
    report = report_of(files)
    assert (report["agents"]["main"]["goals"], report["rounds"]) == ([], 2)


def test_exit_module_ends_a_forall_and_is_no_action_nor_is_log():
    files = single_file_system(
        "main module [exit = always] { program { if true then log(a). if true then inner. if true then print(b). } } "
        "module inner { program { forall bel(member(X, [1, 2])) do log(X) + exit-module. } }"
    )
    assert [event.text for event in trace_of(files)[0] if event.kind in ("log", "print")] == ["a", "1", "b"]


def test_the_event_module_runs_only_for_an_action_a_percept_or_a_message():
    files = single_file_system(
        "main module { program { if not(bel(a)) then insert(a). } } event module { program { if true then print(e). } }"
    )
    assert prints_of(files) == ["e"]


def test_listall_selects_one_goal():
    files = once(
        "listall goal(p(X)) -> L do show(L).",
        "goals { p(1), p(2). p(3). }",
        "module show(L) [focus = select] { program { listall Own <- goal(p(X)) do print(L - Own). } }",
    )
    assert outcomes(files) == {("[1,2] - [1,2]",), ("[3] - [3]",)}


def test_imports_and_the_first_macro_serve_every_module():
    files = once(
        "#define big(X) bel(size(X)). if true then helper.", '#import "lib/facts".', '#import "lib/more.mod2g".'
    )
    files["lib/facts.pl"] = "size(1)."
    files["lib/more.mod2g"] = "module helper { program { #define big(X) bel(X = 2). if big(X) then print(X). } }"
    assert prints_of(files) == ["1"]


def test_a_predicate_of_the_knowledge_may_change():
    files = once("if true then insert(p(2)). forall bel(p(X)) do print(X).", "knowledge { p(X) :- X = 1. }")
    assert prints_of(files) == ["1", "2"]


def test_what_has_no_effect_gets_a_warning(tmp_path):
    files = once(
        "if bel(fail) then insert(p(Loose)). if true then go.",
        "beliefs { a. } beliefs { b. } actionspec { go { pre { not(gone)) } post { gone } } }",
        "init module [exit = never] { }",
    )
    found = " ".join(warnings_of(files, tmp_path))
    assert all(
        words in found
        for words in ("second one is ignored", "Loose has no", "exit has no effect", "@int", "no bracket")
    )
    assert report_of(files)["agents"]["main"]["beliefs"] == ["a", "gone"]


@pytest.mark.parametrize(
    ("text", "sentence"),
    [
        ("init module { }", "needs a main module or an event module"),
        ("main module { program [order = adaptive] { } }", "learning"),
        ("main module { program { if (a).bel(x) then print(x). } }", "mental model"),
        ("main module { program { if percept(x) then print(x). } }", "goes inside bel"),
        ("main module { } main module { }", "defined twice"),
        ("use kb as knowledge. module main { }", "current dialect"),
        ("main module { beliefs { a } }", "'.' is missing"),
    ],
)
def test_errors(text, sentence):
    with pytest.raises(agentlang.LoadError, match=sentence) as raised:
        agentlang.load_text(single_file_system(text))
    assert raised.value.position


def test_deps_names_percepts_and_mail_as_causes(tmp_path):
    folder = write_files(tmp_path, once("if bel(percept(X), received(_, X)) then print(X)."))
    assert "invalidated by  a change in the percepts, a message" in command("deps", folder).stdout


def test_an_agent_does_not_fall_asleep_on_its_way_out_of_nested_rules():
    nested = "if true then { " * 5 + "if true then print(inside)." + " }" * 5
    assert prints_of(once(f"{nested} if true then print(after).")) == ["inside", "after"]


def test_an_action_takes_the_first_of_its_specifications_whose_precondition_holds():
    spec = """actionspec {
        sort(X)@int { pre { integer(X) } post { whole(X) } }
        sort(Y)@int { pre { number(Y) } post { other(Y) } }
    }"""
    files = once("forall bel(member(X, [1, 2.5, a])) do sort(X) + print(X).", spec)
    agent = report_of(files)["agents"]["main"]
    assert (agent["prints"], agent["beliefs"]) == (["1", "2.5"], ["other(2.5)", "whole(1)"])


def test_two_modules_cannot_specify_the_same_action():
    spec = "actionspec { rest@int { pre { true } post { true } } }"
    with pytest.raises(agentlang.LoadError, match="rest/0 is specified twice"):
        agentlang.load_text(once("", spec, f"init module {{ {spec} }}"))


def in_blocks_world(key, text):
    files = single_file_system(text)
    return files | {"main.mas2g": f'environment {{ {key} "blocks". }} ' + files["main.mas2g"]}


@pytest.mark.parametrize(("key", "printed"), [("env =", ["a", "b"]), ("", ["a"])])
def test_in_a_program_of_2011_a_block_has_the_order_of_its_module(key, printed):
    text = "main module [exit = always] { program { if true then { if true then print(a). if true then print(b). } } }"
    assert prints_of(in_blocks_world(key, text)) == printed


@pytest.mark.parametrize("cache", MODES)
def test_in_a_program_of_2011_arithmetic_on_a_word_only_keeps_its_rule_from_applying(cache):
    text = """main module [exit = noaction] { beliefs { size(large). left(a). left(b). } program {
        if bel(size(Size), Size > 1) then print(never).
        if bel(left(X)) then delete(left(X)).
    } }"""
    events, report = trace_of(in_blocks_world("", text), cache=cache)
    assert (report["agents"]["main"]["error"], report["agents"]["main"]["beliefs"]) == (None, ["size(large)"])
    assert ["large is not a number" in event.text for event in events if event.kind == "warning"] == [True] * 3
    assert "large is not a number" in report_of(in_blocks_world("env =", text))["agents"]["main"]["error"]
    assert (
        "division by zero" in report_of(in_blocks_world("", text.replace("large", "1 / 0")))["agents"]["main"]["error"]
    )
