"""Messages and events. What is sent in one round is read in the next."""

from __future__ import annotations

from collections.abc import Callable

from agentlang.errors import Position
from agentlang.runtime.reporting.run_warnings import RunWarnings
from agentlang.terms.model import Term


class Message:
    """A term that one agent sends to another, with its performative."""

    def __init__(
        self,
        receiver: Term,
        sender: str,
        performative: Term,
        content: Term,
        language: Term = "prolog",
        ontology: Term = "aplFunction",
        at: Position | None = None,
    ) -> None:
        self.receiver = receiver
        self.sender = sender
        self.performative = performative
        """The kind of message, such as inform. In GOAL it is the mood."""
        self.content = content
        self.language = language
        self.ontology = ontology
        self.at = at
        """The position of the step that sent the message."""


class Mailbox:
    """Receives messages and events: a 2APL module, or what a GOAL agent perceives with."""

    def receive(self, message: Message) -> None:
        raise NotImplementedError

    def receive_event(self, event: Term, environment: str) -> None:
        raise NotImplementedError


class Mail:
    """Holds the messages sent in one round, and then delivers each to its receiver's mailbox."""

    def __init__(self, warnings: RunWarnings) -> None:
        self._warnings = warnings
        self.mailboxes: dict[Term, Mailbox] = {}
        self.sent: list[Message] = []
        self.count = 0
        """The messages of the rounds so far, each receiver counted."""
        self.on_deliver: Callable[[list[Message]], None] | None = None

    def deliver(self) -> None:
        if self.on_deliver:
            self.on_deliver(self.sent)
        for message in self.sent:
            mailbox = self.mailboxes.get(message.receiver)
            if mailbox is not None:
                mailbox.receive(message)
            else:
                self._warnings.no_receiver(message.sender, message.receiver, message.at, self.mailboxes)
        self.count += len(self.sent)
        self.sent = []
