"""The decorator `cached`. Above all, a cache never changes what an environment does."""

from collections import Counter, deque
from itertools import count
from random import Random
from types import SimpleNamespace

import pytest

from agentlang import ActionFailed, CacheMismatchError, Environment, cached
from agentlang.cache.settings import CacheSettings
from agentlang.cache.tables import POLICIES
from agentlang.world.host import Host
from agentlang.world.memo.cached_blocks import BlockCache
from tests.support import command, write_files


class Trial:
    """A world with the attributes given, whose one cached method is `function`."""

    def __init__(self, function, reads=(), writes=(), mode="on", settings=None, **attributes):
        method = cached(reads=reads, writes=writes, mode=mode)(function)
        self.world = type("World", (Environment,), {"block": method})()
        vars(self.world).update(attributes)
        self.host = Host(self.world, cache=settings)

    def __call__(self, *args, **kwargs):
        return self.host.call(lambda: self.world.block(*args, **kwargs))

    @property
    def cache(self):
        (cache,) = self.host.blocks.values()
        return cache

    @property
    def counts(self):
        return self.cache.hits, self.cache.computed


VERIFY = CacheSettings(verify=True)
in_every_mode = pytest.mark.parametrize(
    "options", [{"mode": "off"}, {"mode": "on"}, {"mode": "soft"}, {"settings": VERIFY}], ids=str
)


def echo(self, value=None):
    return value


def test_a_repeated_call_is_not_computed():
    seen = []
    trial = Trial(lambda self, n: seen.append(n))
    assert [trial(1), trial(2), trial(1), trial(n=1), trial(n=1)] == [None] * 5
    assert (seen, trial.counts) == ([1, 2, 1], (2, 3))


def test_equal_values_of_different_types_are_different_keys():
    trial, values = Trial(echo), [1, 1.0, True, 0.0, -0.0, [1], [1.0], (1,), {1: 1, 2: 2}, {2: 2, 1: 1}]
    assert [repr(trial(value)) for value in values * 2] == [repr(value) for value in values * 2]
    assert trial.counts == (10, 10)


def test_what_is_read_is_in_the_key():
    trial = Trial(lambda self: sum(self.rows[0]), reads="rows", rows=[[1]])
    assert trial() == 1
    trial.world.rows[0].append(2)
    assert trial() == 3
    trial.world.rows = [[1]]
    assert (trial(), trial.counts) == (1, (1, 2))


def test_objects_and_runs_do_not_share_entries():
    class Scale:
        def __init__(self, factor):
            self.factor = factor

        @cached(mode="on")
        def times(self, n):
            return self.factor * n

    first, second, scale = Host(Environment()), Host(Environment()), Scale(2)
    assert [first.call(Scale(factor).times, 1) for factor in range(5)] == list(range(5))
    assert first.call(scale.times, 1) == 2
    scale.factor = 3
    assert second.call(scale.times, 1) == 3


def test_a_plain_function_is_cached_in_a_run_and_works_outside():
    seen = []

    @cached(mode="on")
    def double(n):
        """Twice n."""
        seen.append(n)
        return 2 * n

    host = Host(Environment())
    assert [host.call(double, 1), host.call(double, 1), double(2), double(2)] == [2, 2, 4, 4]
    assert (seen, double.__name__, double.__doc__) == ([1, 2, 2], "double", "Twice n.")


def test_a_wrong_declaration_is_refused():
    with pytest.raises(ValueError, match="on, off or soft"):
        cached(mode="hard")
    with pytest.raises(TypeError, match="no parameter self"):
        cached(reads=["size"])(lambda n: n)


@in_every_mode
def test_mutable_results_and_arguments_cannot_corrupt_it(options):
    trial = Trial(echo, **options)
    for _ in range(3):
        argument = [[1]]
        result = trial(argument)
        assert result == [[1]]
        result[0].append(2)
        assert argument == [[1]]
        argument[0].append(3)


@in_every_mode
def test_a_change_to_an_argument_always_happens(options):
    trial, lists = Trial(lambda self, items: items.append(1), **options), [[], [], []]
    for each in lists:
        trial(each)
    assert lists == [[1]] * 3


@in_every_mode
def test_inputs_that_are_missing_or_cannot_be_pickled_are_no_error(options):
    assert Trial(lambda self, function: function(), **options)(lambda: 1) == 1
    assert Trial(echo, reads="absent", **options)(1) == 1
    assert Trial(lambda self: setattr(self, "f", lambda: 1), writes="f", **options)() is None


def test_a_failure_is_not_cached():
    def fail(self):
        raise ActionFailed("no")

    trial = Trial(fail)
    for _ in range(2):
        with pytest.raises(ActionFailed):
            trial()
    assert trial.counts == (0, 2)


@in_every_mode
def test_an_assignment_is_replayed_and_shares_nothing(options):
    def plan(self, n):
        self.path = [n]
        return self.path

    trial = Trial(plan, writes="path", **options)
    for n in (1, 2, 1, 1):
        trial(n).append("result")
        assert trial.world.path == [n]
        trial.world.path.append("attribute")
    assert trial.cache.hits == (2 if trial.cache.is_on else 0)


@pytest.mark.parametrize("settings", [None, VERIFY])
@pytest.mark.parametrize("reads", ["items", ()])
@pytest.mark.parametrize("kind", [list, deque, bytearray, Counter])
def test_a_change_in_place_is_replayed_in_place(kind, reads, settings):
    def add(self):
        self.items.update([7]) if kind is Counter else self.items.append(7)

    items = kind()
    trial = Trial(add, reads, "items", settings=settings, items=items)
    for _ in range(2):
        items.clear()
        trial()
        trial()
        assert trial.world.items is items
        assert items == kind([7, 7])
    assert trial.counts == (2, 2)


@in_every_mode
def test_an_attribute_that_is_not_assigned_stays_as_it_is(options):
    trial = Trial(lambda self, n: n and setattr(self, "last", n), writes="last", **options)
    trial(0), trial(0)
    assert not hasattr(trial.world, "last")
    for n in (1, 2, 1):
        trial(n), trial(0)
        assert trial.world.last == n


@in_every_mode
def test_a_deletion_always_happens(options):
    trial = Trial(lambda self: delattr(self, "note"), writes="note", **options)
    for _ in range(2):
        trial.world.note = None
        trial()
        assert not hasattr(trial.world, "note")


@in_every_mode
def test_whoever_holds_a_part_of_an_attribute_sees_it_change(options):
    row, box = [], SimpleNamespace()
    nested = Trial(lambda self: self.rows[0].append(1), "rows", "rows", rows=[row], **options)
    custom = Trial(lambda self: setattr(self.box, "n", 1), "box", "box", box=box, **options)
    for _ in range(3):
        row.clear()
        box.n = 0
        nested(), custom()
        assert (row, box.n) == ([1], 1)


@in_every_mode
def test_an_attribute_that_is_given_an_input_gets_that_object(options):
    trial = Trial(lambda self, path: setattr(self, "path", path), writes="path", **options)
    for path in ([1], [1], [1]):
        trial(path)
        assert trial.world.path is path


@in_every_mode
def test_a_written_set_keeps_its_order(options):
    def sieve(self):
        self.left = set(range(100))
        for n in set(range(100)) - {1, 8}:
            self.left.remove(n)

    trial = Trial(sieve, writes="left", **options)
    for _ in range(2):
        trial()
        assert list(trial.world.left) == [1, 8]


def test_random_draws_are_never_replayed():
    on, off = (Trial(lambda self: self.random.random(), mode=mode) for mode in ("on", "off"))
    assert [on() for _ in range(3)] == [off() for _ in range(3)]
    assert on.counts == (0, 3)


def test_events_are_never_replayed():
    trial = Trial(lambda self, loud: loud and self.emit("bang"))
    for loud in (True, False) * 2:
        trial(loud)
    assert (len(trial.host.events), trial.counts) == (2, (1, 3))


@pytest.mark.parametrize(
    ("mode", "cache", "hits"),
    [("on", "flags", 2), ("soft", "auto", 2), ("off", "flags", 0), ("on", "off", 0), ("soft", "off", 0)],
)
def test_modes(mode, cache, hits):
    trial = Trial(echo, mode=mode, settings=CacheSettings(cache))
    assert [trial(1), trial(1), trial(1)] == [1, 1, 1]
    assert trial.counts == (hits, 3 - hits)


@pytest.mark.parametrize(("size", "eviction", "hits"), [(1, "fifo", 0), (2, "fifo", 1), (2, "lru", 2), (3, "fifo", 2)])
def test_size_and_eviction(size, eviction, hits):
    trial = Trial(echo, settings=CacheSettings(size=size, eviction=eviction))
    assert [trial(key) for key in "abaca"] == list("abaca")
    assert trial.cache.hits == hits


@pytest.mark.parametrize("verify", [False, True])
@pytest.mark.parametrize("size", [1, 3, 100])
@pytest.mark.parametrize("eviction", POLICIES)
def test_a_random_run_is_the_same_as_without_a_cache(eviction, size, verify):
    def step(self, n):
        self.level = (self.level + n) % 3
        if n == 1:
            self.recent.append(self.level)
        elif n == 2:
            self.recent = deque([self.random.randrange(2) if self.level else 0], maxlen=2)
        return [self.level]

    def history(settings):
        trial = Trial(step, "level", ["level", "recent"], settings=settings, level=0, recent=deque(maxlen=2))
        return [(trial(n), list(trial.world.recent)) for n in Random(0).choices(range(3), k=200)]

    assert history(CacheSettings("flags", size, eviction, verify)) == history(CacheSettings("off"))


@pytest.mark.parametrize(
    ("function", "value", "message"),
    [
        (lambda self: self.hidden, 2, "it has 1, but the block gives 2"),
        (lambda self: self.hidden, 1.0, "it has 1, but the block gives 1.0"),
        (lambda self: setattr(self, "out", [self.hidden]), 2, r"another out than the block's \[2\]"),
        (lambda self: self.emit("bang") if self.hidden > 1 else None, 2, "only this time"),
        (lambda self: setattr(self, "hidden", 0), 2, "changes hidden, which is not among its writes"),
    ],
)
def test_verifying_catches_what_is_not_declared(function, value, message):
    trial = Trial(function, writes="out", settings=VERIFY, hidden=1)
    trial()
    trial.world.hidden = value
    with pytest.raises(CacheMismatchError, match=message):
        trial()


def test_verifying_accepts_results_that_do_not_equal_their_copies():
    cyclic = []
    cyclic.append(cyclic)
    trial = Trial(echo, settings=VERIFY)
    for value in (float("nan"), object(), cyclic) * 2:
        trial(value)
    assert trial.counts == (3, 3)


@pytest.fixture
def soft(monkeypatch):
    """A soft block under a clock that only the block and the making of a key (1 unit) move."""
    clock = SimpleNamespace(now=0, cost=0)
    real_key = BlockCache.key

    def key(*args, **kwargs):
        clock.now += 1
        return real_key(*args, **kwargs)

    def work(self, n):
        clock.now += clock.cost
        return n

    def share_of_best(cost, tasks):
        """The time taken, over that of the block or of a key for each call, whichever is less."""
        clock.cost, start = cost, clock.now
        assert [trial(task) for task in tasks] == tasks
        return (clock.now - start) / (len(tasks) * (cost if len(set(tasks)) > 256 else min(cost, 1)))

    monkeypatch.setattr("agentlang.world.memo.cached_blocks.BlockCache.key", key)
    for module in ("cached_blocks", "soft_switch"):
        monkeypatch.setattr(f"agentlang.world.memo.{module}.perf_counter", lambda: clock.now)
    trial = Trial(work, mode="soft")
    return trial, share_of_best


REPEATING = Random(0).choices(range(50), k=10_000)


@pytest.mark.parametrize(
    ("cost", "tasks", "is_on"),
    [(0.2, REPEATING, False), (3, REPEATING, True), (3, list(range(10_000)), False), (500, list(range(2000)), True)],
    ids=["cheap", "dear", "never repeats", "overhead is negligible"],
)
def test_soft_finds_the_better_of_on_and_off(soft, cost, tasks, is_on):
    trial, share_of_best = soft
    assert share_of_best(cost, tasks) < 1.1
    assert trial.cache.is_on == is_on


def test_soft_follows_a_change(soft):
    trial, run = soft
    run(0.5, REPEATING)
    assert not trial.cache.is_on
    run(10, REPEATING)
    assert trial.cache.is_on
    run(10, list(range(100, 6000)))
    assert not trial.cache.is_on


def test_soft_survives_a_clock_that_stands_still(soft, monkeypatch):
    monkeypatch.setattr("agentlang.world.memo.soft_switch.perf_counter", lambda: 0)
    trial, _ = soft
    assert [trial(n) for n in REPEATING] == REPEATING


def test_soft_never_switches_a_recursive_block_off(soft):
    calls = count()

    def fibonacci(self, n):
        assert next(calls) < 1000
        return n if n < 2 else self.block(n - 1) + self.block(n - 2)

    trial = Trial(fibonacci, mode="soft")
    assert [trial(n) for n in range(90)][-1] == 1779979416004714189


SHOP = {
    "main.mas": '<apaplmas><environment name="shop" file="shop.py"/><agent name="a" file="a.2apl"/></apaplmas>',
    "a.2apl": "plans: @shop(ask(), A); @shop(ask(), B); print(prices(A, B));",
    "shop.py": """
from dataclasses import dataclass
from agentlang import Environment, action, cached

@dataclass
class Price:
    amount: int

class Shop(Environment):
    asked = 0

    @action
    def ask(self, agent):
        self.asked += 1
        return self.price().amount

    @cached()
    def price(self):
        return Price(self.asked)
""",
}


def test_the_command_line(tmp_path):
    write_files(tmp_path, SHOP)
    stats = command("run", tmp_path, "--stats")
    assert "shop block Shop.price (now on) 1 1 50%" in " ".join(stats.stdout.split()), stats.stderr
    assert "prices(1,2)" in command("run", tmp_path, "--cache", "off").stdout
    verified = command("run", tmp_path, "--verify-cache")
    assert verified.returncode != 0
    assert "shop.py:17: the cache is wrong about Shop.price" in verified.stderr
