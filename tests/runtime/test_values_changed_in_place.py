"""A world may change any list that it has handed over."""

import asyncio

import pytest

import agentlang
from agentlang import Environment, action
from tests.support import MODES, goal_system, prints_of


class Shop(Environment):
    def setup(self):
        self.bag = []

    @action
    def buy(self, agent, thing):
        self.bag.append(thing)


class OnChange(Shop):
    def percepts_on_change(self, agent):
        return [("bag", self.bag)]


class Versioned(Shop):
    def percepts(self, agent):
        return [("bag", self.bag)]

    def percept_version(self, agent):
        return ("bag", self.bag)


class Emitting(Shop):
    @action
    def buy(self, agent, thing):
        self.emit(("bag", self.bag))
        self.bag.append(thing)
        if thing == "jam":
            self.emit(("bag", self.bag))


@pytest.mark.parametrize("cache", MODES)
@pytest.mark.parametrize("world", [OnChange, Versioned, Emitting])
def test_each_state_of_a_list_is_perceived(world, cache):
    files = goal_system(
        "use acts. module main { if bel(member(X, [tea, jam]), not(bought(X))) then buy(X). }",
        acts_act2g="define buy(X) with pre { true } post { bought(X) }",
        event_mod2g="module event { forall percept(bag(B)), not(bel(seen(B))) do insert(seen(B)) + print(B). }",
    )
    files["main.mas2g"] = 'use "shop" as environment. ' + files["main.mas2g"].replace("launch m", "when * launch m")
    assert prints_of(files, cache=cache, environments={"world": world()}) == ["[]", "[tea]", "[tea,jam]"]


def test_the_result_of_a_slow_action_is_what_it_returned():
    class Slow(Shop):
        @action
        async def fetch(self, agent, thing, pause):
            await asyncio.sleep(pause / 1000)
            self.bag.append(thing)
            return self.bag

    program = "plans: @shop(fetch(tea, 0), R); print(R); plans: @shop(fetch(jam, 50), R); print(R);"
    with agentlang.load_text(program, environments={"shop": Slow()}) as system:
        system.run()
        assert system.agents["main"].prints == ["[tea]", "[tea,jam]"]
