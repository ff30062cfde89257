"""A world whose answers go on a tape, or come from one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Final, TypeVar

from agentlang.errors import DepartureError, LoadError, RunError
from agentlang.knowledge.inbox import Item
from agentlang.recordings.stored_terms import restored, stored
from agentlang.recordings.tape import Tape
from agentlang.runtime.worlds.percepts import Difference, Percepts
from agentlang.runtime.worlds.slow_actions import SlowAction
from agentlang.runtime.worlds.world import World
from agentlang.terms.model import Term, compound
from agentlang.terms.printing import readable
from agentlang.world.actions import ActionFailed, UnknownAction
from agentlang.world.environment import Environment

T = TypeVar("T")

_ERRORS: Final[dict[str, type[Exception]]] = {
    "unknown": UnknownAction,
    "refused": ActionFailed,
    "error": RunError,
    "load error": LoadError,
}
_LASTING: Final = ("busy", "random")
"""The questions whose usual answer is the one before."""


def description_of(world: World) -> dict[str, Any]:
    """What a run knows of a world before it asks anything."""
    module = type(world.environment).__module__.split(".")
    return {
        "name": world.name,
        "bundled": module[2] if world.is_bundled and len(module) > 2 else None,
        "entities": dict(world.entities),
        "realtime": world.is_realtime,
        "ticks": world.has_ticks(),
        "unknown_action_is_error": bool(world.environment.unknown_action_is_error),
    }


class TapedWorld(World):
    """In a replay its host is blank, or a bundled world that is run along for its picture alone."""

    def __init__(self, world: World, tape: Tape, description: dict[str, Any], blank: Environment | None) -> None:
        super().__init__(world._host, world.numbers, world.at, world.loop)
        self.entities = {str(entity): str(kind) for entity, kind in description["entities"].items()}
        self.removed_entities = set()
        self.is_realtime, self.is_bundled = bool(description["realtime"]), bool(description["bundled"])
        self.last_state: dict[str, Any] = {}
        """What a replay reports."""
        self._has_ticks = bool(description["ticks"])
        self._tape = tape
        self._blank = blank
        self._is_live = self.environment is not blank
        self._last: dict[str, Any] = {}
        self._numbers: dict[Item, int] = {}
        """Percepts are numbered as they come."""
        self._percepts: dict[int, Item] = {}
        self._percept_count = 0
        self._version_error: RunError | None = None
        self._removed = f"{self.name}: removed"
        self._ended = f"{self.name}: ended"
        self._news = f"{self.name}: news"

    def _taped(self, question: str, real: Callable[[], Any], usual: Any = None, *, may_change: bool = True) -> Any:
        """Gives the answer as JSON data, or raises the world's error."""
        tape, answer = self._tape, None
        if tape.is_paused:
            return real()
        if self._is_live and (may_change or not tape.is_replay):
            answer = self._real_answer(real)
        taped = tape.answer(f"{self.name}: {question}", usual, answer)
        if may_change:
            if tape.is_replay and self._is_live and taped != answer and self._blank:
                self.environment, self._is_live = self._blank, False  # its picture would mislead
            self._follow_removals()
        if isinstance(taped, dict) and "raised" in taped:
            error = _ERRORS[taped["raised"]](str(taped["message"]))
            if isinstance(error, RunError | LoadError) and taped["at_world"]:
                error.position = self.at
            raise error
        return taped

    def _real_answer(self, real: Callable[[], Any]) -> Any:
        self._tape.is_paused = True
        try:
            return real()
        except (ActionFailed, RunError, LoadError) as error:
            kind = next(name for name, each in _ERRORS.items() if isinstance(error, each))
            if isinstance(error, ActionFailed):
                return {"raised": kind, "message": str(error)}
            return {"raised": kind, "message": error.message, "at_world": error.position is not None}
        finally:
            self._tape.is_paused = False

    def _follow_removals(self) -> None:
        """A thread may remove an entity at any moment. The run learns of that only here, where the tape can tell it."""
        real = self._host.removed_entities
        changed = self._tape.answer(self._removed, None, None if real == self.removed_entities else sorted(real))
        if changed is not None:
            self.removed_entities = set(changed)

    def ask(self, question: str, hook: Callable[..., T], *arguments: object) -> T:
        if not question:
            return self.call(hook, *arguments)
        is_lasting = question in _LASTING
        answer: T = self._taped(
            question, lambda: _listed(self.call(hook, *arguments)), self._last.get(question), may_change=not is_lasting
        )
        if is_lasting:
            self._last[question] = answer
        return answer

    def join(self, agent: str, entity: str | None = None) -> None:
        self._taped("join", lambda: World.join(self, agent, entity))

    def has_news(self) -> bool:
        return bool(self._tape.answer(self._news, False, self._host.has_news()))

    def has_ended(self) -> bool:
        return bool(self._tape.answer(self._ended, False, self._host.has_ended()))

    def has_ticks(self) -> bool:
        return self._has_ticks

    def state(self) -> dict[str, Any]:
        return self.last_state if self._tape.is_replay else World.state(self)

    def take_events(self) -> list[tuple[Term, list[str]]]:
        events = self._taped("events", lambda: [[stored(each), names] for each, names in World.take_events(self)], [])
        return [(restored(event), list(names)) for event, names in events]

    def perform(self, agent: str, name: str, arguments: Sequence[Term]) -> Term | SlowAction | None:
        action = stored(compound(name, arguments))
        recorded = self._tape.answer(f"{self.name}: action of {agent}", None, action)
        if recorded != action:
            instead = "nothing" if recorded is None else readable(restored(recorded))
            raise DepartureError(
                f"{agent} does {readable(compound(name, arguments))}, where the recording has {instead}"
            )
        return self._result(name, lambda: World.perform(self, agent, name, arguments))

    def finish(self, action: SlowAction) -> Term | SlowAction | None:
        return self._result(action.name, lambda: World.finish(self, action))

    def _result(self, name: str, perform: Callable[[], Term | SlowAction | None]) -> Term | SlowAction | None:
        results: list[Term | SlowAction | None] = []

        def real() -> Any:
            results.append(result := perform())
            return "slow" if isinstance(result, SlowAction) else None if result is None else stored(result)

        answer = self._taped("result", real)
        if not self._tape.is_replay:
            return results[0]
        return SlowAction(name, None, self._host) if answer == "slow" else None if answer is None else restored(answer)

    def percept_version(self, agent: str) -> object:
        """Gives no version in a replay. Nor does it for an error, which the look then meets where the tape has it."""
        self._version_error = None
        try:
            return None if self._tape.is_replay else World.percept_version(self, agent)
        except RunError as error:
            self._version_error = error
            return None

    def perceive(
        self, agent: str, percepts: Percepts, events: list[Term], *, consume: bool
    ) -> tuple[Difference | None, bool]:
        """Only a look that is consumed needs more on the tape than that something differs."""
        looks: list[tuple[Difference | None, bool]] = []

        def real() -> Any:
            if self._version_error:
                raise self._version_error
            looks.append(World.perceive(self, agent, percepts, events, consume=consume))
            difference = looks[0][0]
            return None if difference is None else self._stored(difference) if consume else True

        answer = self._taped(f"{'percepts' if consume else 'look'} of {agent}", real, may_change=False)
        if not self._tape.is_replay:
            return looks[0]
        return None if answer is None else self._restored(answer) if consume else Difference({}, {}), False

    def _stored(self, difference: Difference) -> list[Any]:
        for item in difference.added.values():
            self._percept_count += 1
            self._numbers[item] = self._percept_count
        removed = [self._percept_count - self._numbers.pop(item) for item in difference.removed.values()]
        return [removed, [stored(item.term) for item in difference.added.values()]]

    def _restored(self, answer: list[Any]) -> Difference:
        added: dict[object, Item] = {}
        for parts in answer[1]:
            self._percept_count += 1
            added[self._percept_count] = self._percepts[self._percept_count] = Item(restored(parts, is_percept=True))
        numbers = [self._percept_count - age for age in answer[0]]
        return Difference({number: self._percepts.pop(number) for number in numbers}, added)


def _listed(answer: object) -> object:
    """Gives an answer as JSON would give it back, and None for an empty list or a hook's idle result."""
    if isinstance(answer, list):
        return [list(each) for each in answer] or None
    return answer if type(answer) in (bool, int) else None  # after isinstance, mypyc would turn True into 1
