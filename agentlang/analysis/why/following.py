"""Runs a question with some of its calls opened, and keeps what happens in those. It listens to following.pl."""

from __future__ import annotations

from collections import Counter, deque
from contextlib import suppress
from typing import NamedTuple, TypeAlias

from agentlang.compiler.questions import Question
from agentlang.errors import RunError
from agentlang.knowledge.inspection import questioned
from agentlang.knowledge.mental_state import MentalState
from agentlang.prolog import engine
from agentlang.prolog.wire import Wire, encode, encode_each
from agentlang.syntax.nodes import Compound, Number, list_node

Place: TypeAlias = tuple[int, ...]
"""The path to a goal in a clause's body, or in a question."""
Outcome: TypeAlias = tuple[int, int]
"""The number of a call in its frame, and the number of one of its solutions. Solution 0 is the call itself."""

QUESTION = 0
"""The id of the outermost frame."""
MOST_TRIES = 5
MOST_OUTCOMES = 20
_SHOWN_UNASKED = 400


class Attempt:
    """One try of a clause or a body, with the goals that were called and never held."""

    def __init__(self) -> None:
        self.calls: Counter[Place] = Counter()
        self.first_calls: dict[Place, list[int]] = {}
        self.passed: set[Place] = set()

    def blamed(self) -> dict[Place, list[int]]:
        return {place: numbers for place, numbers in self.first_calls.items() if place not in self.passed}


class Outcomes(NamedTuple):
    """What the goals of a meta-predicate came to, in order: the first few, the last two, and how many there were."""

    first: list[Outcome]
    last: list[Outcome]
    total: int


class Proof(NamedTuple):
    """One solution of an opened call."""

    clause: Wire
    steps: list[Outcome]
    outcomes: Outcomes


class Frame:
    """What happened in one opened call. Only the solutions in `wanted` are kept, where 0 is a failure or an error."""

    def __init__(self, wanted: set[int], late: set[Outcome]) -> None:
        self.wanted = wanted
        self.calls = 0
        self.attempts = [Attempt()]
        """The first is that of a body. A predicate has a further one for each rule whose head matched."""
        self.proofs: dict[int, Proof] = {}
        self.errors: dict[int, Wire] = {}
        self.clauses: list[Wire] = []
        self.fact_count = 0
        self.shown: dict[Outcome, tuple[str, Place, Wire]] = {}
        self._late = late
        self._first: list[Outcome] = []
        self._last: deque[Outcome] = deque(maxlen=2)
        self._total = 0

    def shows(self, outcome: Outcome) -> int:
        """Showing is slow, so in a long frame a second run shows the few steps that turned out to matter."""
        return int(bool(self.wanted) and (len(self.shown) < _SHOWN_UNASKED or outcome in self._late))

    def add(self, outcome: Outcome) -> None:
        """Notes a call or a solution. A call's first solution takes its place."""
        if outcome[1] == 1 and self._last and self._last[-1] == (outcome[0], 0):
            self._last.pop()
            self._total -= 1
            del self._first[self._total :]
        self._first += [outcome] * (self._total < MOST_OUTCOMES)
        self._last.append(outcome)
        self._total += 1

    def outcomes(self) -> Outcomes:
        return Outcomes(list(self._first), list(self._last), self._total)


class Listener:
    """Prolog calls these methods. `ids` has the calls to open, by the id of their frame and their number in it."""

    def __init__(self, ids: dict[tuple[int, int], int], frames: dict[int, Frame]) -> None:
        self._ids = ids
        self._frames = frames

    def called(self, frame_id: int, path: list[int]) -> list[int]:
        frame, place = self._frames[frame_id], tuple(path[::-1])
        frame.calls += 1
        if frame.wanted:
            attempt = frame.attempts[-1]
            attempt.calls[place] += 1
            if attempt.calls[place] <= MOST_TRIES:
                attempt.first_calls.setdefault(place, []).append(frame.calls)
            frame.add((frame.calls, 0))
        opened = self._ids.get((frame_id, frame.calls), 0)
        return [frame.calls, opened if opened in self._frames else 0, frame.shows((frame.calls, 0))]

    def exited(self, frame_id: int, path: list[int], number: int, solution: int) -> int:
        frame = self._frames[frame_id]
        if frame.wanted:
            frame.attempts[-1].passed.add(tuple(path[::-1]))
            frame.add((number, solution))
        return frame.shows((number, solution))

    def raised(self, frame_id: int, number: int, error: Wire) -> None:
        self._frames[frame_id].errors[number] = error

    def entered(self, frame_id: int) -> None:
        if 0 in self._frames[frame_id].wanted:
            self._frames[frame_id].attempts.append(Attempt())

    def listed(self, frame_id: int, clauses: list[Wire], fact_count: int) -> None:
        self._frames[frame_id].clauses, self._frames[frame_id].fact_count = clauses, fact_count

    def shown(self, frame_id: int, path: list[int], number: int, solution: int, kind: str, wire: Wire) -> None:
        self._frames[frame_id].shown[number, solution] = (kind, tuple(path[::-1]), wire)

    def wants_proof(self, frame_id: int, solution: int) -> int:
        return int(solution in self._frames[frame_id].wanted)

    def proved(self, frame_id: int, solution: int, clause: Wire, steps: list[list[int]]) -> None:
        frame = self._frames[frame_id]
        frame.proofs[solution] = Proof(clause, [(number, nth) for number, nth in reversed(steps)], frame.outcomes())


def follow(state: MentalState, question: Question, listener: Listener) -> int:
    """Runs the question, and gives the inferences that it took. An error of the question is in its frame."""
    at = question.at
    parts = [
        Compound("part", (list_node(part.terms, None, at), part.form, part.query or Number(0, at)), at)
        for part in question.parts
    ]
    site = encode(question.template(list(parts), question.unknowns(), state.theory.dialect))
    before = engine.call("inferences")
    with questioned(state, question) as asked, suppress(RunError):
        key = list(encode_each(tuple(question.given.values())))
        asked.database.query(asked.database.shared("follow", site, key, listener), at)
    return int(engine.call("inferences") - before)
