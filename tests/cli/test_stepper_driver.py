"""The stepper without its screen: moves, breakpoints, history, and that looking changes nothing."""

import io
import threading
from functools import partial

import pytest
from rich.console import Console

from agentlang.analysis.why.asking import rules_of, why, why_not
from agentlang.analysis.why.explanation import opened
from agentlang.analysis.why.subject import Subject
from agentlang.cli.opening import Request
from agentlang.cli.stepper import snapshots
from agentlang.cli.stepper.app import driving
from agentlang.cli.stepper.driver import Pace
from agentlang.errors import LoadError
from agentlang.knowledge.inspection import ask
from agentlang.runtime.options import Options
from tests.support import EXAMPLES, behaviour, goal_system, report_of, trace_of, wait_until, write_files

COUNTER = """beliefs:
  n(0).
beliefupdates:
  { n(N) } Up() { not n(N), n(N + 1) }
goals:
  n(3).
pgrules:
  n(3) <- n(N) | {
    Up();
    print(N);
  }
"""
CHANCE = """beliefs:
  n(0).
  roll(X) :- X is random(100), assert(seen(X)).
beliefupdates:
  { n(N) } Up() { not n(N), n(N + 1) }
goals:
  n(8).
pgrules:
  n(8) <- roll(X) and X < 50 | { print(low(X)); Up(); }
  n(8) <- roll(X) | [ print(high(X)); Up(); ]
"""
GOAL_CHANCE = goal_system(
    "order = random. module main {\n"
    "  if bel(n(N), N > 7) then exit-module.\n"
    "  if bel(n(N), roll(X), M is N + 1) then delete(n(N)) + insert(n(M)) + print(X).\n"
    "  if not(bel(n(_))) then insert(n(0)).\n"
    "}",
    ":- dynamic n/1, seen/1. roll(X) :- X is random(100), assert(seen(X)).",
)
FOR_EVER = "beliefs: n(0). beliefupdates: { n(N) } Up() { not n(N), n(N + 1) } pgrules: <- true | Up();"
TALK = {
    "main.mas2g": "define a as agent { use start as init. use main as event. } define b as agent { use main as event. }"
    "launchpolicy { launch a. launch b. }",
    "start.mod2g": "module start { if true then (b).send(hello(1)). }",
    "main.mod2g": """use kb as knowledge.
module main {
    if (S).sent(hello(N)) then insert(heard(N)) + (S).send(bye(N)).
    if (_).sent(bye(N)) then insert(heard(N)).
}""",
    "kb.pl": ":- dynamic heard/1.",
}
SLOW = "beliefs: spin :- spin. plans: +ready; B(spin);"
ENDLESS = "plans: [ while B(true) { skip; } ]"


def load(folder, program, **options):
    if isinstance(program, str | dict):
        program = write_files(folder, {"main.2apl": program} if isinstance(program, str) else program)
    return Request(program, Options(**options), {})


def settled(driver):
    driver.ask(lambda: None).result(60)
    return driver.history.latest


def move(driver, pace):
    driver.move(pace)
    return settled(driver)


def look_at_everything(driver, query):
    shown = driver.history.latest
    is_early = shown.round < 3  # each look at the origins within a round replays the run
    for name, agent in driver.run.agents.items():
        subject, origins = Subject(agent), partial(driver.origins_at, shown, name)
        ask(subject.state, subject.question(query))
        opened(why(subject, subject.question(query), origins if is_early else lambda: None))
        for rule in rules_of(agent):
            why_not(agent, rule)


@pytest.mark.parametrize(
    ("program", "query", "line"),
    [
        (CHANCE, "roll(X) and X > 40", "9"),
        (GOAL_CHANCE, "roll(X), X > 40", "3"),
        (EXAMPLES / "blocks", "on(b2, b1)", "builder.2apl:44"),
        (EXAMPLES / "elevator", "door(open)", "sense.mod2g:6"),
    ],
    ids=["2apl", "goal", "blocks", "elevator"],
)
def test_a_stepped_run_equals_a_plain_one(tmp_path, program, query, line):
    request = load(tmp_path, program, seed=5, keep_prints=True, max_rounds=25)
    folder = tmp_path if isinstance(program, str | dict) else program
    plain_events, plain = trace_of(folder, 25, seed=5)
    events, paces = [], [Pace.ACTION, Pace.ACTION, Pace.ROUND, Pace.ACTION]
    with driving(request, [query, line]) as driver:
        run = driver.run
        run.reporter.listeners.append(events.append)
        while not move(driver, paces[0]).ending:
            driver.ask(lambda: look_at_everything(driver, query)).result()
            paces.append(paces.pop(0))
        stepped = driver.ask(run.report).result()
    assert behaviour(stepped) == behaviour(report_of(folder, 25, seed=5))
    assert stepped["queries"] == plain["queries"]
    assert [(*each[:4], each.details) for each in events] == [(*each[:4], each.details) for each in plain_events]


def test_an_action_step_holds_the_run_inside_a_chunk(tmp_path):
    with driving(load(tmp_path, "plans: [ +a; +b; ]")) as driver:
        first = move(driver, Pace.ACTION)
        assert (first.is_partial, first.actor, first.agents["main"].beliefs) == (True, "main", ("a",))
        rest = move(driver, Pace.ROUND)
        assert (rest.round, rest.is_partial, rest.agents["main"].beliefs) == (1, False, ("a", "b"))


def test_a_line_breakpoint_stops_each_time(tmp_path):
    with driving(load(tmp_path, COUNTER), breakpoints=["main.2apl:9"]) as driver:
        stops = [move(driver, Pace.ONWARDS) for _ in range(4)]
    assert [each.agents["main"].beliefs for each in stops[:3]] == [("n(1)",), ("n(2)",), ("n(3)",)]
    assert stops[0].news == "Breakpoint at main.2apl:9"
    assert stops[3].ending == "idle"


def test_a_rule_and_its_actions_on_one_line_are_one_stop(tmp_path):
    with driving(load(tmp_path, "goals: b. pgrules: b <- true | { +a; +b; }"), breakpoints=["1"]) as driver:
        assert move(driver, Pace.ONWARDS).agents["main"].events[-1].kind == "rule"
        assert move(driver, Pace.ONWARDS).ending


def test_a_query_breakpoint_stops_when_it_turns_true(tmp_path):
    with driving(load(tmp_path, COUNTER), breakpoints=["n(N) and N > 1", "n(_)"]) as driver:
        stop = move(driver, Pace.ONWARDS)
        assert (stop.news, stop.agents["main"].beliefs) == ("Breakpoint: n(N) and N > 1 became true", ("n(2)",))
        assert move(driver, Pace.ONWARDS).ending


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("mian.2apl:3", "did you mean main.2apl"),
        ("99", "no rule or action at line 99"),
        ("0", "no rule or action"),
        ("n(", "never closed"),
        ("shell(ls)", "shell"),
    ],
)
def test_a_bad_breakpoint_is_a_usage_error(tmp_path, text, complaint):
    with pytest.raises(LoadError, match=complaint), driving(load(tmp_path, COUNTER), breakpoints=[text]):
        pass


def test_the_history_is_bounded_and_what_it_lacks_is_replayed(tmp_path, monkeypatch):
    monkeypatch.setattr(snapshots, "MOST_ROUNDS", 40)
    with driving(load(tmp_path, FOR_EVER, max_rounds=100)) as driver:
        assert move(driver, Pace.ONWARDS).ending == "max-rounds"
        assert driver.history.at(7) is None
        assert driver.ask(lambda: driver.snapshot_at(7)).result().agents["main"].beliefs == ("n(7)",)


def shown_of(snapshot):
    states = [
        (each.beliefs, each.goals, each.percepts, each.intentions, each.status) for each in snapshot.agents.values()
    ]
    events = [event[:4] for each in snapshot.agents.values() for event in each.events if event.kind != "query"]
    mail = [note.event[:4] for each in snapshot.agents.values() for note in each.mail if note.event.kind == "send"]
    console = Console(file=io.StringIO(), width=60)
    console.print(*snapshot.pictures.values())
    return snapshot.round, states, events, mail, [each.event[:4] for each in snapshot.prints], console.file.getvalue()


@pytest.mark.parametrize("example", ["blocks", "bw4t", "marketplace"])
def test_a_round_looks_the_same_however_it_is_reached(tmp_path, example):
    with driving(load(tmp_path, EXAMPLES / example)) as driver:
        stepped = [shown_of(move(driver, Pace.ROUND)) for _ in range(45)]
    with driving(load(tmp_path, EXAMPLES / example)) as driver:
        driver.move(Pace.ONWARDS, last := stepped[-1][0])
        assert shown_of(settled(driver)) == stepped[-1]
        for round in (last - 6, 3, last - 7):
            assert shown_of(driver.ask(partial(driver.snapshot_at, round)).result()) == stepped[round - 1]


def test_going_to_a_round_traces_only_its_last_few(tmp_path):
    with driving(load(tmp_path, FOR_EVER), ["n(50)"]) as driver:
        driver.move(Pace.ONWARDS, 5000)
        assert settled(driver).agents["main"].beliefs == ("n(5000)",)
        assert [driver.history.at(round) is None for round in (50, 4990, 4999)] == [True, True, False]


def test_the_past_can_be_questioned(tmp_path):
    def explained(shown):
        subject = Subject(driver.agent_at(shown, "main"))
        return str(opened(why(subject, subject.question("n(N)"), partial(driver.origins_at, shown, "main"))))

    with driving(load(tmp_path, FOR_EVER)) as driver:
        driver.move(Pace.ONWARDS, 200)
        present = move(driver, Pace.ACTION)
        past = driver.ask(lambda: driver.snapshot_at(20)).result()
        assert "n(201)  with N = 201  (added in round 201 by Up())" in driver.ask(lambda: explained(present)).result()
        assert "n(20)  with N = 20  (added in round 20 by Up())" in driver.ask(lambda: explained(past)).result()


@pytest.mark.parametrize(
    ("text", "news", "actor"),
    [
        ("round 2", "Breakpoint: round 2", None),
        ("message", "Breakpoint: a sends hello(1) to b", "a"),
        ("message bye(_)", "Breakpoint: b sends bye(1) to a", "b"),
        ("action insert(heard(X))", "Breakpoint: b does insert(heard(1))", "b"),
        ("action insert for a", "Breakpoint: a does insert(heard(1))", "a"),
        ("heard(1) for a", "Breakpoint: heard(1) became true", "a"),
        ("(b).sent(bye(N))", "Breakpoint: (b).sent(bye(N)) became true", "a"),
        ("main.mod2g:3 for b", "Breakpoint at main.mod2g:3", "b"),
    ],
)
def test_kinds_of_breakpoint(tmp_path, text, news, actor):
    with driving(load(tmp_path, TALK), [text]) as driver:
        stop = move(driver, Pace.ONWARDS)
    assert (stop.news, stop.actor) == (news, actor)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("main.mod2g:1", "no rule or action"),
        ("kb.pl:1", "no file kb.pl with rules"),
        ("haerd(X)", "did you mean heard/1"),
        ("message helo(X)", "no rule sends such a message; did you mean hello"),
        ("action isnert", "did you mean insert"),
        ("action insert(other)", "no rule has such an action with these arguments"),
        ("round 0", "past that round"),
        ("round 99", "stops before"),
        ("heard(1) for c", "no agent c"),
    ],
)
def test_a_breakpoint_that_can_never_fire_is_refused(tmp_path, text, complaint):
    with pytest.raises(LoadError, match=complaint), driving(load(tmp_path, TALK, max_rounds=50), [text]):
        pass


def test_an_executed_module_shows_its_own_beliefs(tmp_path):
    files = {
        "main.2apl": "beliefs: mine. plans: create(part, p); p.execute(B(done));",
        "part.2apl": "beliefs: theirs. plans: +busy; +done;",
    }
    with driving(load(tmp_path, files), breakpoints=["busy"]) as driver:
        agent = move(driver, Pace.ONWARDS).agents["main"]
        assert (agent.module, set(agent.beliefs)) == ("main.p", {"theirs", "busy"})
        assert move(driver, Pace.ONWARDS).agents["main"].beliefs == ("mine",)


def start_and_wait(driver):
    acted = threading.Event()
    driver.run.reporter.listeners.append(lambda event: event.kind == "action" and acted.set())
    driver.move(Pace.ONWARDS)
    assert acted.wait(60)


def test_a_pause_reaches_an_endless_round_at_full_speed(tmp_path):
    with driving(load(tmp_path, "plans: " + "skip; " * 30 + "[ while B(true) { skip; } ]")) as driver:
        driver.move(Pace.ONWARDS, 1000)
        wait_until(lambda: driver.run.round > 30)
        driver.pause()
        assert settled(driver).is_partial


def test_a_pause_reaches_an_endless_round(tmp_path):
    with driving(load(tmp_path, ENDLESS)) as driver:
        start_and_wait(driver)
        driver.pause()
        assert settled(driver).is_partial


@pytest.mark.parametrize("program", [SLOW, ENDLESS], ids=["query", "chunk"])
def test_closing_abandons_what_never_ends(tmp_path, program):
    with driving(load(tmp_path, program, max_inferences=2**60)) as driver:
        start_and_wait(driver)
    driver._thread.join(60)
    assert not driver._thread.is_alive()
    assert (driver.crash, driver.run.stopped) == (None, "interrupted")


def test_an_endless_question_can_be_given_up(tmp_path):
    with driving(load(tmp_path, SLOW, max_inferences=2**60)) as driver:
        move(driver, Pace.ACTION)
        answer = driver.ask(lambda: look_at_everything(driver, "spin"))
        driver.pause()
        settled(driver)
        assert answer.cancelled()
