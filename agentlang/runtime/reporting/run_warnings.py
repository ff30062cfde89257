"""Things that are legal, and almost never what was meant. A run tells of each once for each place."""

from __future__ import annotations

import re
from collections.abc import Collection

from agentlang.errors import AgentlangError, Position, did_you_mean
from agentlang.runtime.reporting.warning_log import WarningLog
from agentlang.terms.model import Term
from agentlang.terms.predicates import predicate_of
from agentlang.terms.printing import plain, readable

_LIKE_A_TERM = re.compile(r"[a-z]\w*\(.*\)", re.DOTALL)
_MOST_NAMES_COMPARED = 1000


class RunWarnings:
    """Words the warnings about likely mistakes that show only in a run, such as a message that no rule takes."""

    def __init__(self, log: WarningLog) -> None:
        self._advise = log.add_lazily
        self.agents_of_peers: Collection[Term] = ()

    def no_receiver(self, sender: str, receiver: Term, at: Position | None, names: Collection[Term]) -> None:
        def describe() -> AgentlangError:
            known = dict.fromkeys([*self.agents_of_peers, *names])
            hint = did_you_mean(plain(receiver), map(plain, known)) if len(known) <= _MOST_NAMES_COMPARED else ""
            return AgentlangError(f"there is no agent {_shown(receiver)} to receive this message{hint}", at)

        if receiver != "python":  # "python" is the default sender of a message from outside
            self._advise(sender, ("receiver", _place(at)), describe)

    def message_not_taken(self, receiver: str, message: Term, at: Position | None, *, is_kept: bool = False) -> None:
        text = "no rule reads {}, so it stays in the mailbox" if is_kept else "no rule takes {}, so it is dropped"
        self._advise(receiver, ("message", _place(at)), lambda: AgentlangError(text.format(_shown(message)), at))

    def event_not_taken(
        self,
        receiver: str,
        event: Term,
        environment: str,
        at: Position | None,
        handled: list[Term],
        *,
        is_optional: bool,
    ) -> None:
        """Warns of an event that no rule takes.

        A bundled world sends more events than any program needs, so those count only if a rule nearly fits.
        """

        def describe() -> AgentlangError | None:
            kinds = {str(predicate_of(each)) for each in handled} - {str(predicate_of(event))}
            hint = did_you_mean(str(predicate_of(event)), kinds).replace("did you mean", "is it for the rule of")
            text = f"no rule takes event({_shown(event)}, {environment}), so it is dropped{hint}"
            return AgentlangError(text, at) if hint or not is_optional else None

        if not self._is_text(event):
            self._advise(receiver, ("event", environment, predicate_of(event)), describe)

    def check_value(self, world: str, value: Term, at: Position | None) -> None:
        """Warns of a percept or an event that is text which looks like a term."""

        def describe() -> AgentlangError:
            name, _, rest = str(value).partition("(")
            advice = f'is one atom, which no rule matches; give a tuple, such as ("{name}", {rest[:60]}'
            return AgentlangError(f'the text "{str(value)[:80]}" {advice}', at)

        if self._is_text(value):
            self._advise(world, ("text", world, str(value).partition("(")[0]), describe)

    def refused_later(self, world: str, at: Position | None, agent: str, action: str, reason: str) -> None:
        """Warns of an action that a simultaneous world refused, since such a world cannot tell the agent."""
        self._advise(
            agent, ("refusal", world, action), lambda: AgentlangError(f"{world} refused {action}: {reason}", at)
        )

    def owner_left_waiting(self, owner: str, module: str, at: Position) -> None:
        text = f"{module} has nothing more to do, but this test does not hold there, so {owner} waits for ever"
        self._advise(owner, ("owner", _place(at)), lambda: AgentlangError(text, at))

    def _is_text(self, value: Term) -> bool:
        return isinstance(value, str) and _LIKE_A_TERM.fullmatch(value) is not None


def _place(at: Position | None) -> object:
    return at and (at.file, at.offset)


def _shown(term: Term) -> str:
    text = readable(term)
    return text if len(text) <= 120 else text[:120] + "..."
