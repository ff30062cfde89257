"""What a Python programmer takes for granted works in a world."""

import asyncio
import copy
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from rich.console import Console
from rich.panel import Panel

import agentlang
from agentlang import Environment, action, cached
from agentlang.cli.panes import world_picture
from agentlang.runtime.worlds import slow_actions
from tests.support import command, prints_of, write_files

FORK = "plans: @w(take(), _); skip; skip; @w(give(), _); print(done);"
PAIR = {"main.mas": "a : a 2", "a.2apl": FORK}
VOTERS = {
    "main.mas2g": 'use "w.py" as environment. define p as agent { use m as main. }'
    "launchpolicy { when * launch p with name = *. }",
    "m.mod2g": "use acts as actionspec. exit = always. module m { if true then vote. }",
    "acts.act2g": "define vote with pre { true } post { true }",
}


@pytest.mark.parametrize("kind", ["def", "async def"])
def test_each_system_imports_its_own_neighbours_inside_a_method(kind):
    world = f"""
from agentlang import *
class W(Environment):
    def setup(self):
        import first
    @action
    {kind} size(self, agent):
        from parts import layout
        layout.SIZE += 1
        return layout.SIZE
"""
    texts = {
        "main.mas": "a : a @w.py",
        "a.2apl": "plans: @w(size(), _); @w(size(), N); print(N);",
        "w.py": world,
        "first.py": "",
    }
    systems = [agentlang.load_text(texts | {"parts/layout.py": f"SIZE = {size}"}) for size in (10, 20)]
    while any([system.step() for system in systems]):  # noqa: C419
        pass
    assert [system.agents["a"].prints for system in systems] == [["12"], ["22"]]


def test_any_hook_may_be_async_and_shares_its_loop_with_the_actions():
    class World(Environment):
        ticks = 0

        async def setup(self):
            self.loop_id = id(asyncio.get_running_loop())

        async def tick(self):
            await asyncio.sleep(0)
            self.ticks += 1

        async def percepts(self, agent):
            yield ("ticks", self.ticks)

        async def busy(self):
            return self.ticks < 9

        async def state(self):
            return {"ticks": self.ticks}

        @action
        async def same(self, agent):
            return self.loop_id == id(asyncio.get_running_loop())

    program = "plans: @w(same(), S); @w(percepts(), P); print(seen(S, P));"
    with agentlang.load_text(program, environments={"w": (world := World())}) as system:
        assert (system.run(), system.report()["environments"]) == ("idle", {"w": {"ticks": 9}})
        assert system.agents["main"].prints == ["seen(true,[ticks(2)])"]
        assert copy.deepcopy(world).ticks == 9


@pytest.mark.parametrize("realtime", [False, True])
@pytest.mark.parametrize("is_task", [False, True])
def test_what_an_action_starts_goes_on_while_its_world_is_busy(realtime, is_task):
    class Bell(Environment):
        is_set = False

        @action
        async def wind(self, agent):
            self.is_set = True
            self.later = (
                asyncio.create_task(self.wait()) if is_task else asyncio.get_running_loop().call_later(0.03, self.ring)
            )

        async def wait(self):
            await asyncio.sleep(0.03)
            self.ring()

        def ring(self):
            self.emit("ring")
            self.is_set = False

        def busy(self):
            return self.is_set

    program = "plans: @bell(wind(), R); pcrules: event(ring, bell) <- true | print(heard);"
    assert prints_of(program, environments={"bell": Bell()}, realtime=realtime) == ["heard"]


def test_a_block_is_cached_in_an_async_action_and_in_its_tasks():
    calls = []
    square = cached(mode="on")(lambda x: calls.append(x) or x * x)

    class World(Environment):
        @action
        async def ask(self, agent):
            async def inner():
                return square(4)

            return square(3) + await asyncio.create_task(inner())

    assert prints_of("plans: @w(ask(), _); @w(ask(), N); print(N);", environments={"w": World()}) == ["25"]
    assert calls == [3, 4]


@pytest.mark.parametrize("wrap", [str, Panel])
def test_a_picture_keeps_its_brackets(wrap):
    world = type("World", (Environment,), {"picture": lambda self: wrap("table: [a] [/b] [red]")})()
    with agentlang.load_text("", environments={"w": world}) as system, (console := Console()).capture() as screen:
        console.print(world_picture(system._run.worlds["w"]))
    assert "table: [a] [/b] [red]" in screen.get()


@pytest.mark.parametrize("error", [pytest.fail.Exception, KeyboardInterrupt, GeneratorExit])
def test_a_base_exception_of_an_async_action_comes_out_of_the_run(error):
    class World(Environment):
        @action
        async def go(self, agent):
            raise error

    with agentlang.load_text("plans: @w(go(), R);", environments={"w": World()}) as system, pytest.raises(error):
        system.run(10)


class Locked(Environment):
    def setup(self):
        self.fork = asyncio.Lock()

    @action
    async def take(self, agent):
        await self.fork.acquire()

    @action
    def give(self, agent):
        self.fork.release()


class Polling(Locked):
    @action
    async def take(self, agent):
        while self.fork.locked():
            await asyncio.sleep(0.005)
        await self.fork.acquire()


@pytest.mark.parametrize(("world", "warnings"), [(Locked, 0), (Polling, 1)])
def test_an_action_may_wait_for_another_agent(world, warnings, monkeypatch):
    monkeypatch.setattr(slow_actions, "_PATIENCE_SECONDS", 0.3 if warnings else 60)
    with agentlang.load_text(PAIR, environments={"w": world()}) as system:
        assert (system.run(1000), len(system.warnings)) == ("idle", warnings)
        assert [agent.prints for agent in system.agents.values()] == [["done"]] * 2


@pytest.mark.parametrize("realtime", [False, True])
def test_an_action_that_waits_for_ever_is_stuck(realtime):
    texts = PAIR | {"a.2apl": "plans: @w(take(), _);"}
    with agentlang.load_text(texts, environments={"w": Locked()}, realtime=realtime) as system:
        assert system.run(1000) == "stuck"
        assert [error.message.partition(",")[0] for error in system.errors] == ["a2 is stuck in take"]


def test_a_goal_agent_is_stuck_in_its_action_also_in_a_replay(tmp_path):
    world = "import asyncio\nfrom agentlang import *\nclass W(Environment):\n"
    world += " @action\n async def vote(self, agent): await asyncio.Event().wait()"
    write_files(tmp_path, VOTERS | {"w.py": world})
    for result in (command("run", ".", "--record", "a.rec", cwd=tmp_path), command("run", "a.rec", cwd=tmp_path)):
        assert (result.returncode, "entity is stuck in vote" in result.stderr) == (1, True)


@pytest.mark.parametrize("realtime", [False, True])
def test_the_action_of_a_removed_agent_is_cancelled(realtime):
    class Shop(Environment):
        @action
        async def buy(self, agent):
            await asyncio.sleep(1000)

    with agentlang.load_text(
        "plans: @shop(buy(), R); plans: skip;", environments={"shop": Shop()}, realtime=realtime
    ) as system:
        system.step()
        system.remove_agent("main")
        assert system.run() == "idle"


class Polls(Environment):
    refuses = ""

    def setup(self):
        self.votes, self.present = [], []

    def agent_added(self, agent):
        assert self.refuses != "added"
        self.present.append(agent)

    def agent_removed(self, agent):
        self.present = [each for each in self.present if each != agent]
        assert self.refuses != "removed"

    @action
    def vote(self, agent):
        self.votes.append(agent)


def test_a_name_that_a_launch_rule_takes_at_that_moment_is_not_free():
    with agentlang.load_text(VOTERS, environments={"world": (world := Polls())}) as system:
        world.add_entity("late")
        with pytest.raises(ValueError, match="not a free name"):
            system.add_agent("late", "p", entity="late")
        system.run()
    assert world.votes == ["entity", "late"]


@pytest.mark.parametrize("is_goal", [False, True])
def test_adding_and_removing_happen_whole_or_not_at_all(is_goal):
    worlds = {"world": Polls()} if is_goal else {"first": Polls(), "world": Polls(), "last": Polls()}
    arguments = {"program": "p", "entity": "entity"} if is_goal else {"program": "main"}
    with agentlang.load_text(VOTERS if is_goal else "plans: @world(vote(), _);", environments=worlds) as system:
        before = list(system.agents)
        worlds["world"].refuses = "added"
        with pytest.raises(agentlang.LoadError):
            system.add_agent("new", **arguments)
        assert [list(system.agents), *(each.present for each in worlds.values())] == [before] * (1 + len(worlds))
        worlds["world"].refuses = "removed"
        system.add_agent("new", **arguments)
        with pytest.raises(agentlang.RunError):
            system.remove_agent("new")
        assert [list(system.agents), *(each.present for each in worlds.values())] == [before] * (1 + len(worlds))
        assert (system.run(), worlds["world"].votes) == ("idle", before)


def test_a_hook_that_waits_for_an_agent_is_an_error():
    class World(Locked):
        async def tick(self):
            await self.fork.acquire()

    with agentlang.load_text("plans: skip; skip;", environments={"w": World()}) as system:
        system.run()
        assert "only an agent's action" in system.errors[0].message


def test_an_exception_of_a_task_is_told_unless_it_is_awaited():
    class World(Environment):
        async def fail(self, error):
            raise error

        @action
        async def go(self, agent):
            self.kept = asyncio.create_task(self.fail(KeyError("lost")))
            await asyncio.gather(self.fail(KeyError("seen")), return_exceptions=True)

    with agentlang.load_text("plans: @w(go(), _);", environments={"w": World()}) as system:
        system.run()
        assert ["KeyError: 'lost'" in each.message for each in system.warnings] == [True]


def test_an_action_that_waits_for_a_thread_is_not_stuck():
    class World(Environment):
        @action
        async def ask(self, agent):
            return await asyncio.wrap_future(pool.submit(lambda: time.sleep(0.1) or "late"))

    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()
        assert prints_of("plans: @w(ask(), R); print(R);", environments={"w": World()}) == ["late"]
