"""A broken program must not just say that it is idle."""

import pytest

import agentlang
from tests.support import command, goal_system, write_files

WORLD = """from agentlang import Environment, action
class World(Environment):
    def entities(self): return {"r1": "robot"}
    def percepts(self, agent): return ["dirt(3)"]
    @action
    def ring(self, agent, times, loudly=False): self.emit(("rang", times))"""
IN_WORLD = {"main.mas": "a : a @w.py", "w.py": WORLD}


def in_goal_world(main, when="*"):
    files = goal_system(main) | {"w.py": WORLD}
    files["main.mas2g"] = 'use "w.py" as environment. ' + files["main.mas2g"].replace(
        "launch m", f"when {when} launch m"
    )
    return files


def warnings_of(program):
    with agentlang.load_text(program) as system:
        system.run(50)
        return [f"{each.position and each.position.line}: {each.message}" for each in system.warnings]


@pytest.mark.parametrize(
    ("program", "sentence"),
    [
        ("beliefs: to(mian).\nplans: while B(to(X)) send(X, inform, hi());", "2: there is no agent mian to receive"),
        ("plans: while B(true) send(main, inform, hi());", "1: no rule takes message(main, inform"),
        (IN_WORLD | {"a.2apl": "plans: @w(ring(1)); @w(ring(2));"}, "no rule takes event(rang(1), w)"),
        (IN_WORLD | {"a.2apl": "plans: @w(percepts(), _); @w(percepts(), _);"}, 'such as ("dirt", 3)'),
        (in_goal_world("module main { }"), 'the text "dirt(3)" is one atom'),
        (goal_system("module main { if true then self.send(hi). }"), "no rule takes hi"),
        (
            {"main.2apl": "plans: create(m, m);\nm.execute(B(fail));", "m.2apl": "plans: skip;"},
            "2: main.m has nothing more",
        ),
        ("pgrules: message(_, _, _, _, hi()) <- true | skip;", "belongs under pcrules:"),
        ("beliefs: late :- time(T), T > 9. pgrules: <- late | skip;", "reads the clock"),
        (IN_WORLD | {"a.2apl": "plans: if B(fail) @w(ring());"}, "it is called as ring(Times, [Loudly])"),
        (goal_system("module main { if bel(2 => 1) then print(a). }"), ">="),
        (
            {
                "main.mas": "ann : ann\nbob : bob",
                "ann.2apl": "include: both.2apl; beliefs: p.",
                "bob.2apl": "include: both.2apl;",
            }
            | {"both.2apl": "plans: if B(p) skip;"},
            "for bob: p/0 is asked",
        ),
    ],
)
def test_it_is_told_once(program, sentence):
    [warning] = warnings_of(program)
    assert sentence in warning


@pytest.mark.parametrize(
    "program",
    [
        "plans: send(main, inform, hi()); pcrules: message(_, _, _, _, hi()) <- fail | skip;",
        "beliefs: late :- time(T), T > 9. plans: B(late); pgrules: <- late and not said | +said;",
    ],
)
def test_what_is_meant_gets_no_warning(program):
    assert warnings_of(program) == []


def test_a_launch_rule_that_matches_nothing_lists_the_types():
    with pytest.raises(agentlang.LoadError, match="no entity has the type robots; the types are robot"):
        agentlang.load_text(in_goal_world("module main { }", "type = robots"))


@pytest.mark.parametrize(
    ("files", "lines"),
    [
        (
            {"main.2apl": "beliefs: fuel(0). goals: at(a), rich.\npgrules: at(X) <- fuel(F) and F > 0 | skip;"},
            [
                "2 goals were not reached:",
                "  main: at(a)",
                "    main.2apl:2: For at(a): its guard does not hold: 0 > 0 fails, with F = 0.",
                "  main: rich",
                "    No rule is for this goal.",
            ],
        ),
        (
            goal_system("use g as goals. module main { if goal(fed), bel(food) then insert(fed). }", g_pl="fed."),
            ["1 goal was not reached:", "  main: fed", "    main.mod2g:1: Its condition does not hold: food fails."],
        ),
        (
            {"main.mas": "a : a 2000", "a.2apl": "goals: rich."},
            ["2,000 goals were not reached:", "  a1: rich", "    No rule is for this goal.", "  and 1,999 more"],
        ),
    ],
)
def test_the_closing_lines_say_why_goals_were_not_reached(files, lines, tmp_path):
    result = command("run", ".", cwd=write_files(tmp_path, files))
    assert (result.returncode, result.stdout.splitlines()[:-1]) == (0, lines)


@pytest.mark.parametrize(
    ("program", "sentence"),
    [
        ("plans: B(1 != 2);", "\\="),
        ("beliefs: p(X) :- X != 2.", "\\="),
        ("plans: B(2 => 1);", ">="),
        ("plans: X is 1 + 2;", "B(X is"),
        ("# goals\ngoals: q.", "a comment starts with %"),
        ("beliefs: p.\n# my goals\ngoals: q.", "a comment starts with %"),
        ("pcrules: go() <- skip;", "the guard is missing"),
        ("pgrules: g <- { skip; }", "the guard is missing"),
        ("beliefs: p(X) :- X #> 1.", "CLP(FD)"),
        ("beliefs: a.\n<<<<<<< HEAD\nb.", "merge conflict"),
        (goal_system("module main { if true then bob.send(hi). }"), "(bob).send"),
        (goal_system("module main { if true then print(a) else print(b). }"), "no else"),
    ],
)
def test_a_habit_from_another_language_is_named(program, sentence):
    with pytest.raises(agentlang.LoadError) as raised:
        agentlang.load_text(program)
    assert sentence in raised.value.message
