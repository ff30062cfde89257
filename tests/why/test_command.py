"""agentlang why, the closing lines of an idle run, the profile, and the filters and diagram of a trace."""

import json

import pytest

from tests.support import EXAMPLES, behaviour, command, goal_system, report_of, write_files

ROBOTS = {
    "main.mas2g": "define one as agent { use main as main. use mail as event. } "
    "define two as agent { use main as main. use mail as event. } launchpolicy { launch one. launch two. }",
    "kb.pl": ":- dynamic may_go/0, done/0.",
    "goals.pl": "done.",
    "main.mod2g": "use kb as knowledge. use goals as goals.\nmodule main {\n"
    "  if goal(done), bel(may_go) then allother.send(go) + insert(done).\n}",
    "mail.mod2g": "use kb as knowledge.\nmodule mail {\n  if (_).sent(go) then insert(may_go).\n}",
}
SHOP = goal_system(
    """use acts. use side. use start as beliefs.
    module main {
        if bel(n(N), N < 3, M is N + 1) then delete(n(N)) + insert(n(M)) + buy(N).
        if bel(n(N), N > 7) then side.
        if bel(n(N)) then sell(N).
        if true then exit-module.
        if true then print(late).
    }""",
    ":- dynamic n/1, rich/0.",
    start_pl="n(0).",
    side_mod2g="module side { if true then log(aside). }",
    acts_act2g="define buy(N) as internal with pre { true } post { true }\n"
    "define sell(N) as internal with pre { rich } post { true }",
)


def why(folder, *arguments):
    result = command("why", folder, *arguments)
    assert (result.returncode, result.stderr) == (0, "")
    return json.loads(result.stdout) if "--json" in arguments else result.stdout


@pytest.mark.parametrize(
    ("action", "words"),
    [
        ("buy(1)", ["done in round 2", "main.mod2g:3"]),
        ("buy(9)", ["never done", "chosen only with other arguments", "buy(2)"]),
        ("sell", ["its precondition never held", "tried in round 4", "no  rich"]),
        ("log", ["never reached: side never ran", "its condition never held", "3 > 7"]),
        ("print(late)", ["never reached: another rule always acted first", "it fired 3 times"]),
        ("buyy", ["no rule has this action; did you mean buy?"]),
    ],
)
def test_why_an_action_was_done_or_never(tmp_path, action, words):
    told = why(write_files(tmp_path, SHOP), "--action", action)
    assert [each for each in words if each not in told] == [], told


def test_actions_of_2apl_are_found_by_what_they_do():
    moves = why(EXAMPLES / "blocks", "--action", "Move(b1, table)", "--json")
    assert (moves["holds"], moves["rounds"]) == (True, [5])
    assert "other arguments" in why(EXAMPLES / "blocks", "--action", "move(b1, b1)")


def test_a_query_is_explained_after_any_round(tmp_path):
    write_files(tmp_path, SHOP)
    early, late = why(tmp_path, "n(1)", "--at", 1, "--json"), why(tmp_path, "n(1)", "--json")
    assert (early["holds"], early["round"], early["agent"], late["holds"]) == (True, 1, "main", False)
    assert (early["tree"]["origin"]["action"], early["tree"]["origin"]["rule"]["line"]) == ("insert(n(1))", 3)
    for arguments, complaint in [(["n("], "never closed"), (["n(1)", "--agent", "mian"], "did you mean main")]:
        result = command("why", tmp_path, *arguments)
        assert (result.returncode, complaint in result.stderr) == (2, True)


def test_a_fact_names_the_percept_that_it_came_on():
    assert ", on the percept on(b2, " in why(EXAMPLES / "blocks-goal", "on(b2, X)", "--at", 1)


@pytest.mark.parametrize("has_goals", [True, False])
def test_an_idle_run_says_what_its_agents_wait_for(tmp_path, has_goals):
    main = (
        ROBOTS["main.mod2g"]
        if has_goals
        else ROBOTS["main.mod2g"].replace("goal(done), ", "").replace("use goals as goals.", "")
    )
    write_files(tmp_path, ROBOTS | {"main.mod2g": main})
    for told in (command("run", tmp_path).stdout, why(tmp_path)):
        for sender in ("one", "two"):
            assert f"waits for the message go (mail.mod2g:3), which {sender} could send (main.mod2g:3)" in told


def test_2apl_agents_wait_for_the_heads_of_their_rules(tmp_path):
    program = "goals: done. pgrules: done <- may_go | send(b, inform, go());\n"
    program += "pcrules: message(A, _, _, _, go()) <- true | +may_go;"
    mas = '<apaplmas><agent name="a" file="a.2apl"/><agent name="b" file="a.2apl"/></apaplmas>'
    assert (
        "waits for the message go (a.2apl:2), which b could send"
        in command("run", write_files(tmp_path, {"main.mas": mas, "a.2apl": program})).stdout
    )


def test_a_profile_finds_the_cost_and_the_rule_that_never_fired(tmp_path):
    knowledge = "slow(0) :- !.\nslow(N) :- M is N - 1, quick, slow(M).\nquick.\nunused :- quick."
    main = "exit = always. order = linearall. module main {\n"
    main += "if bel(quick) then print(a).\nif bel(slow(2000), fail) then print(b). }"
    write_files(tmp_path, goal_system(main, knowledge))
    report = json.loads(
        command("run", tmp_path, "--profile", "--json", "--cache", "off", "--max-inferences", 9000).stdout
    )
    rules, predicates = (
        report["profile"]["rules"],
        {each["predicate"]: each for each in report.pop("profile")["predicates"]},
    )
    assert [(each["position"]["line"], each["calls"], each["fired"]) for each in rules] == [(3, 1, 0), (2, 1, 1)]
    assert [predicates[name]["calls"] for name in ("slow/1", "quick/0", "unused/0")] == [2001, 2001, 0]
    assert 4000 <= predicates["slow/1"]["inferences"] <= rules[0]["inferences"] < 9000
    assert behaviour(report) == behaviour(report_of(tmp_path))
    assert "never" in command("run", tmp_path, "--profile").stdout


def test_a_trace_is_filtered_and_mail_is_drawn(tmp_path):
    mas = '<apaplmas><agent name="a" file="a.2apl"/><agent name="end" file="b.2apl"/></apaplmas>'
    texts = {
        "a.2apl": "plans: send(end, inform, hi('x; <b> #1')); skip; send(end, ask, hi(2));",
        "b.2apl": "pcrules: message(A, _, _, _, hi(N)) <- true | +met;",
    }
    write_files(tmp_path, {"main.mas": mas, **texts})
    told = command("run", tmp_path, "--trace-agent", "end", "--trace-kind", "receive", "--trace-rounds", "3..").stdout
    assert told.split("\n")[:2] == ["round 4, end", "  got  from a ask hi(2)"]
    assert "round 2" not in told
    command("run", tmp_path, "--mermaid", tmp_path / "mail.mmd")
    assert (tmp_path / "mail.mmd").read_text().split("\n")[1:] == [
        "    participant a1 as a",
        "    participant a2 as end",
        "    a1->>a2: inform hi('x#59; #60;b#62; #35;1') (round 1)",
        "    a1->>a2: ask hi(2) (round 3)",
        "",
    ]
    assert "did you mean end" in command("run", tmp_path, "--trace-agent", "ende").stderr


def test_a_plan_that_is_under_way_is_not_called_stuck(tmp_path):
    shown = command("why", write_files(tmp_path, {"a.2apl": "plans: +a; +b;"}), "--at", 1).stdout
    assert ("It has the plan" in shown, "stuck" in shown, "not the end of the run" in shown) == (True, False, True)
