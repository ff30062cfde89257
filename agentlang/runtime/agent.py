"""What the agents of both languages have in common."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from random import Random
from typing import Final, NamedTuple

from agentlang.errors import AgentlangError, Position, RunError
from agentlang.knowledge.mental_state import MentalState
from agentlang.limits import MAX_MESSAGES, NO_MEMORY, TOO_DEEP
from agentlang.prolog.engine import memory
from agentlang.prolog.running import checkpoint
from agentlang.runtime.clock import Clock
from agentlang.runtime.mail import Mail, Message
from agentlang.runtime.options import Options
from agentlang.runtime.reporting.reporter import Reporter
from agentlang.runtime.reporting.trace import Tracer
from agentlang.terms.model import Term

AGENT_ERRORS: Final = (RunError, ArithmeticError, RecursionError, MemoryError)
"""The errors that stop one agent. Any other exception ends the run."""
_LONG_CYCLE: Final = 256
"""From this many steps on, the running agent is the one to blame if memory gets low."""


class Activity(Enum):
    """What a cycle amounted to."""

    IDLE = auto()
    TRIED = auto()
    """The agent attempted steps, and all of them failed."""
    ACTED = auto()


def busier(one: Activity, other: Activity) -> Activity:
    return one if one is Activity.ACTED or other is Activity.IDLE else other


def as_run_error(error: BaseException, at: Position | None) -> RunError:
    """The error with a position: its own, or else that of the step or rule in which it arose."""
    if isinstance(error, RunError):
        error.position = error.position or at
        return error
    if isinstance(error, ArithmeticError):
        return RunError(
            "division by zero" if isinstance(error, ZeroDivisionError) else f"arithmetic error: {error}", at
        )
    return RunError(TOO_DEEP if isinstance(error, RecursionError) else NO_MEMORY, at)


class BlockedStep(NamedTuple):
    """A step that cannot go on."""

    complaint: AgentlangError
    deadline: int | None
    """When the step's timeout runs out."""


class Agent:
    """A running agent of either language, with its mental state, random stream, prints and outgoing messages."""

    state: MentalState

    def __init__(self, name: str, options: Options, clock: Clock, mail: Mail, reporter: Reporter) -> None:
        self.name = name
        self.order = 0
        """The agent's place in a round."""
        self.asleep = False
        self.paused = False
        """Whether the agent sleeps until a set time or until its async action ends, whatever arrives."""
        self.ended = False
        self.error: RunError | None = None
        self.cycles = 0
        self.impurities = 0
        self.skipped_rules = 0
        """How often a rule was passed over because nothing that it reads had changed."""
        self.prints: list[str] = []
        self.tracer: Tracer | None = None
        self._options = options
        self._clock = clock
        self._mail = mail
        self._reporter = reporter
        self._random: Random | None = None
        self._unfinished_line = ""
        self._sending_cycle = 0
        self._sent_in_cycle = 0

    def random(self) -> Random:
        if self._random is None:  # 2.5 KB that most agents never need
            self._random = Random(f"{self._options.seed}/agent/{self.name}")
        return self._random

    def now(self) -> int:
        return self._clock.now()

    def last_now(self) -> int:
        return self._clock.last_read()

    def take_step(self) -> None:
        """Counts a step against the limit. Each loop that can go on within one round calls this."""
        clock = self._clock
        clock.steps += 1
        if clock.steps > clock.max_steps:
            clock.steps = 0
            advice = "does this loop? --max-rounds sets the limit"
            raise RunError(f"{self.name} takes more than {clock.max_steps:,} steps within one round; {advice}")
        if checkpoint() and clock.steps > _LONG_CYCLE and memory.is_low():
            raise MemoryError

    def send(self, message: Message) -> None:
        if self._sending_cycle != self.cycles:
            self._sending_cycle, self._sent_in_cycle = self.cycles, 0
        self._sent_in_cycle += 1
        if self._sent_in_cycle > MAX_MESSAGES:
            raise RunError(f"{self.name} sends more messages in one round than the limit of {MAX_MESSAGES:,}")
        self._mail.sent.append(message)

    def has_sent(self) -> bool:
        return self._sent_in_cycle > 0

    def say(self, text: str, speaker: str | None = None) -> None:
        self.finish_line()
        if self._options.keep_prints:
            self.prints.append(text)
        if self.tracer:
            self.tracer.emit("print", text)
        self._reporter.on_print(speaker or self.name, text)

    def write(self, text: str) -> None:
        """Prolog's output, of which each whole line is a print."""
        *lines, rest = (self._unfinished_line + text).split("\n")
        self._unfinished_line = ""
        for line in lines:
            self.say(line)
        self._unfinished_line = rest
        if rest:
            self._reporter.unfinished_lines.setdefault(self, self._clock.round)

    def finish_line(self) -> None:
        if self._unfinished_line:
            self.write("\n")

    def warn(self, message: str, at: Position) -> None:
        if self.tracer:
            self.tracer.emit("warning", message, at)
        self._reporter.warnings.add(self.name, AgentlangError(message, at), is_traced=True)

    def stop(self, error: RunError) -> None:
        self.ended = True
        self.error = self.error or error
        if self.tracer:
            self.tracer.emit("error", error.message, error.position)
        self._reporter.on_error(self.name, error)

    def status(self) -> str:
        return "failed" if self.error else "ended" if self.ended else "asleep" if self.asleep else "awake"

    def set_tracing(self, tracing: bool) -> None:
        self.tracer = self._reporter.tracer(self.name) if tracing else None
        self.state.queries.observe(self.tracer)

    # Each language has its own version of the methods below.

    def cycle(self) -> Activity:
        raise NotImplementedError

    def footprint(self) -> int:
        """A rough count of the bytes that the agent holds."""
        beliefs: int = self.state.database.call("module_size")
        return beliefs + sum([len(text) + 60 for text in self.prints]) + 1000 * len(self.state.goals.by_number)

    def abandon(self, message: str) -> None:
        """Stops the agent between two cycles, and frees its intentions."""
        raise NotImplementedError

    def dismiss(self) -> None:
        """Frees all that the agent holds, as it is taken out of the run."""
        raise NotImplementedError

    def blocked_steps(self) -> list[BlockedStep]:
        return []

    def has_new_percepts(self) -> bool:
        """Whether the agent's percepts have changed. Asked after each round while it waits for that."""
        return False

    def message_from(self, sender: str, performative: str, content: Term) -> Message:
        return Message(self.name, sender, performative, content)

    def adopt(self, atoms: Sequence[Term], at: Position) -> bool:
        return self.state.goals.adopt(atoms, at, level=0, unless_believed=True)

    def intentions(self) -> list[str]:
        """The agent's plans, or its stack of modules, as text."""
        raise NotImplementedError

    def percepts(self) -> list[Term]:
        return []

    def warn_if_left_waiting(self) -> None:
        """Warns of an owner that still waits for its module, when the run has gone idle."""
