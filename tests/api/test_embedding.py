"""What people need who build on agentlang from Python."""

import pickle
import sys
from types import ModuleType

import numpy
import pytest

import agentlang
from agentlang import Environment, action
from tests.support import EXAMPLES, goal_system, single_file_system, write_files

WORLD = """import helpers
from parts.deep import NAME
from agentlang import Environment, action
class World(Environment):
    @action
    def who(self, agent):
        import helpers as again
        return [helpers.NAME, again.NAME, NAME]"""


def test_each_system_has_its_own_neighbours_and_the_caller_keeps_its_own(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "helpers", own := ModuleType("helpers"))
    files = {"main.mas": "a : a @w.py", "a.2apl": "plans: @w(who(), R); print(R);", "w.py": WORLD}
    systems = [
        agentlang.load(
            write_files(tmp_path / name, files | dict.fromkeys(["helpers.py", "parts/deep.py"], f"NAME = {name!r}"))
        )
        for name in "xy"
    ]
    for system, name in zip(systems, "xy", strict=True):
        with system:
            system.run()
            assert system.agents["a"].prints == [f"[{name},{name},{name}]"]
    assert sys.modules["helpers"] is own


def test_2apl_agents_come_and_go():
    files = {"main.mas": "ann : echo", "echo.2apl": "pcrules: message(From, _, _, _, X) <- true | print(X);"}
    files["caller.2apl"] = "plans: send(bob, inform, hi());"
    with agentlang.load_text(files) as system:
        system.run()
        events = []
        system.subscribe(events.append)
        bob = system.add_agent("bob", "ann")
        system.add_agent("cy", "caller")
        system.run()
        assert (bob.prints, {event.agent for event in events}) == (["hi"], {"bob", "cy"})
        system.remove_agent("bob")
        system.add_agent("di", "caller")
        system.run()
        assert list(system.agents) == list(system.report()["agents"]) == ["ann", "cy", "di"]
        assert any("no agent bob" in warning.message for warning in system.warnings)
        with pytest.raises(RuntimeError, match="removed"):
            bob.query("true")
        with pytest.raises(ValueError, match="not a free name"):
            system.add_agent("ann", "echo")


class Nursery(Environment):
    born = 0

    def entities(self):
        return {}

    def busy(self):
        return self.born < 2

    def tick(self):
        if self.busy():
            self.born += 1
            self.add_entity(f"baby{self.born}", "child")

    def percepts(self, agent):
        return [("name", self.entity_of(agent))]


def test_a_world_adds_entities_and_python_adds_a_goal_agent():
    files = goal_system("exit = always. module main { if percept(name(N)) then print(N). }")
    files["main.mas2g"] = files["main.mas2g"].replace("launch main", "when type = child launch main with name = *")
    with agentlang.load_text(files, environments={"world": Nursery()}) as system:
        system.run()
        system.add_agent("twin", "main", entity="baby1")
        system.remove_agent("baby1")
        system.run()
        assert {name: agent.prints for name, agent in system.agents.items()} == {"baby2": ["baby2"], "twin": ["baby1"]}


def test_single_file_agents_learn_of_a_newcomer():
    with agentlang.load_text(single_file_system("main module { }")) as system:
        system.add_agent("new", "main")
        assert [agent.query("agent(X)") for agent in system.agents.values()] == [[{"X": "main"}, {"X": "new"}]] * 2


def test_a_world_may_have_an_action_with_the_name_of_a_later_service():
    class Editor(Environment):
        @action
        def add_entity(self, agent):
            return "mine"

    with agentlang.load_text("plans: @e(add_entity(), R); print(R);", environments={"e": Editor()}) as system:
        system.run()
        assert system.agents["main"].prints == ["mine"]


@pytest.mark.parametrize(
    ("question", "answers"),
    [
        ("bel(awake, p(X))", [{"X": 1}]),
        ("goal(p(X))", [{"X": 1}, {"X": 2}]),
        ("a-goal(p(X))", [{"X": 2}]),
        ("goal-a(p(X)), X > 0", [{"X": 1}]),
        ("percept(seen(X)), not(goal(p(X)))", [{"X": 3}]),
        ("(python).sent(hi)", [{}]),
        ("sent(hi)", []),
        ("goal(awake)", []),
    ],
)
def test_a_goal_agent_answers_conditions(question, answers):
    files = goal_system(
        "use g as goals. use b as beliefs. module main { if bel(fail) then print(a). }",
        g_pl="p(1), p(2).",
        b_pl="awake. p(1).",
    )
    with agentlang.load_text(files) as system:
        agent = system.agents["main"]
        agent.send_event(("seen", 3))
        agent.send_message("hi")
        system.run(1)
        assert agent.query(question) == answers


def test_a_predicate_of_the_program_that_is_named_goal_keeps_its_meaning():
    with agentlang.load_text(goal_system("module main { }", "goal(north).")) as system:
        assert system.agents["main"].query("goal(X)") == [{"X": "north"}]


def test_numpy_scalars_are_numbers():
    options = {"seed": numpy.int64(3), "cache_size": numpy.uint8(4), "parameters": {"blocks": numpy.int32(5)}}
    with agentlang.load(EXAMPLES / "blocks-goal", **options) as system:
        agent = system.agents["builder"]
        agent.add_belief(("odd", numpy.int64(3), numpy.float32(0.5), numpy.bool_(True)))
        assert agent.query("odd(A, B, C)", numpy.int8(1), A=numpy.int16(3)) == [{"B": 0.5, "C": "true"}]
        assert system.run(numpy.int64(1)) == "max-rounds"


def test_a_notebook_shows_text_as_text_and_pickling_is_refused():
    with agentlang.load(EXAMPLES / "blocks-goal") as system:
        system.run(2)
        agent, world = system.agents["builder"], system.environments["world"]
        agent.add_belief(("a", "<script>"))
        assert ("&lt;script&gt;" in agent._repr_html_(), "<script>" in agent._repr_html_()) == (True, False)
        assert "b12" in world._repr_html_() == world.picture()._repr_html_() in system._repr_html_()
        for each in (system, agent):
            with pytest.raises(TypeError, match="cannot be pickled"):
                pickle.dumps(each)
    assert repr(system) == "<System, closed>"
