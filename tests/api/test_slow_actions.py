"""Actions that are coroutines, and waiting for other threads."""

import asyncio
import json
import multiprocessing
import signal
import subprocess
import threading
import time

import pytest

import agentlang
from agentlang import ActionFailed, Environment, action
from tests.support import COMMAND, behaviour, goal_system, posix_only, prints_of, report_of, trace_of, write_files


class Service(Environment):
    def __init__(self, delays=()):
        super().__init__()
        self.delays, self.running, self.most, self.cancelled = list(delays), 0, 0, 0

    def entities(self):
        return {"one": "caller", "two": "caller"}

    @action
    async def ask(self, agent, question):
        self.running += 1
        self.most = max(self.most, self.running)
        try:
            await asyncio.sleep(self.delays.pop(0) if self.delays else 0.01)
        except asyncio.CancelledError:
            self.cancelled += 1
            raise
        self.running -= 1
        if question == "refuse":
            raise ActionFailed("no")
        self.emit(("asked", question), agent)
        return 1 / question if question == 0 else question


def run(program, service=None, **options):
    return report_of(program, environments={"s": service or Service()}, **options)


@pytest.mark.parametrize("realtime", [False, True])
def test_calls_overlap_even_if_they_begin_in_different_rounds(realtime):
    service = Service([0.2] * 20)
    program = "".join(f"plans: {'skip; ' * number} @s(ask({number + 1}), R); print(R);" for number in range(20))
    assert len(run(program, service, realtime=realtime)["agents"]["main"]["prints"]) == service.most == 20


def test_in_simulated_time_the_run_does_not_depend_on_which_call_returns_first():
    program = "plans: @s(ask(a), R); print(R); plans: @s(ask(b), R); print(R); pcrules: event(E, s) <- true | print(E);"
    first, second = (trace_of(program, environments={"s": Service(each)}) for each in ([0.05, 0], [0, 0.05]))
    assert [event[:4] for event in first[0]] == [event[:4] for event in second[0]]
    assert first[1]["agents"]["main"]["prints"] == ["a", "b", "asked(a)", "asked(b)"]


def test_in_real_time_the_others_go_on():
    program = "plans: @s(ask(slow), R); print(R); plans: @s(ask(quick), R); print(R);"
    assert run(program, Service([0.3, 0]), realtime=True)["agents"]["main"]["prints"] == ["quick", "slow"]


def test_a_busy_agent_does_not_keep_a_result_back_for_ever():
    program = "plans: @s(ask(a), R); +done; plans: while B(not done) skip; print(stopped);"
    assert run(program)["agents"]["main"]["prints"] == ["stopped"]


def test_a_refusal_fails_a_timeout_cancels_and_an_exception_stops_the_agent():
    service = Service([0, 60])
    program = """plans: @s(ask(refuse)); @s(ask(late), _, 0.05); @s(ask(0)); skip;
        prrules: @s(ask(Q), _, _); REST; <- true | { print(Q); REST; }"""
    agent = run(program, service)["agents"]["main"]
    assert (agent["prints"], service.cancelled) == (["refuse", "late"], 1)
    assert agent["error"].startswith("main.2apl:1:49: the environment s raised ZeroDivisionError")


def test_a_goal_agent_waits_and_then_applies_the_postcondition():
    files = goal_system(
        "use acts. exit = always. module main { if true then ask(a) + print(after) + ask(refuse). }",
        acts_act2g="define ask(Q) with pre { true } post { asked(Q) }",
    )
    files["main.mas2g"] = files["main.mas2g"].replace("launch main", "when * launch main")
    report = report_of(files, environments={"world": (service := Service())})
    assert [agent["beliefs"] for agent in report["agents"].values()] == [["asked(a)", "asked(refuse)"]] * 2
    assert service.most == 2
    assert behaviour(report) == behaviour(report_of(files, environments={"world": Service()}, cache="off"))


def test_it_works_inside_a_running_event_loop():
    async def notebook():
        return prints_of("plans: @s(ask(a), R); print(R);", environments={"s": Service()})

    assert asyncio.run(notebook()) == ["a"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("realtime", "cancelled"), [(True, 1), (False, 0)])
def test_close_cancels_what_has_begun(realtime, cancelled):
    service = Service([60])
    run("plans: @s(ask(a)); plans: skip; skip; skip;", service, max_rounds=2, realtime=realtime)
    assert service.cancelled == cancelled


@pytest.mark.parametrize("wait", ["asyncio.sleep(60)", "asyncio.to_thread(time.sleep, 60)"])
@posix_only
def test_ctrl_c_gives_a_report(wait, tmp_path):
    world = f"""import asyncio, sys, time, agentlang
class World(agentlang.Environment):
    @agentlang.action
    async def ask(self, agent):
        print("begun", file=sys.stderr, flush=True)
        await {wait}"""
    write_files(tmp_path, {"main.mas": "a : a @w.py", "a.2apl": "plans: @w(ask());", "w.py": world})
    pipe = subprocess.PIPE
    with subprocess.Popen([COMMAND, "run", tmp_path, "--json"], stdout=pipe, stderr=pipe, text=True) as process:
        assert process.stderr.readline() == "begun\n"
        process.send_signal(signal.SIGINT)
        assert (process.wait(20), json.loads(process.stdout.read())["stopped"]) == (130, "interrupted")


class Worker(Environment):
    """Emits from a thread, and is busy until it has."""

    def setup(self):
        self.go, self.is_done = threading.Event(), False
        threading.Thread(target=self.work, daemon=True).start()

    def work(self):
        self.go.wait()
        for number in range(200):
            self.emit(("n", number))
        self.is_done = True

    def busy(self):
        self.on_waiting()
        return not self.is_done

    def on_waiting(self):
        self.go.set()


@pytest.mark.parametrize("realtime", [False, True])
def test_no_event_of_a_thread_is_lost(realtime):
    for _ in range(10):
        prints = prints_of(
            "pcrules: event(n(N), _) <- true | print(N);", environments={"s": Worker()}, realtime=realtime
        )
        assert prints == list(map(str, range(200)))


def _ask_another():
    assert prints_of("plans: print(a);") == ["a"]


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@posix_only
def test_a_waiting_system_holds_up_no_other_thread_or_forked_process():
    world, is_waiting = Worker(), threading.Event()
    world.on_waiting = is_waiting.set
    with agentlang.load_text("plans: skip;", environments={"s": world}, realtime=True) as system:
        start = time.monotonic()
        (thread := threading.Thread(target=system.run)).start()
        is_waiting.wait()
        _ask_another()
        (child := multiprocessing.get_context("fork").Process(target=_ask_another)).start()
        child.join(30)
        world.go.set()
        thread.join()
        assert child.exitcode == 0
        assert system.rounds < 10 + 200 * (time.monotonic() - start)
