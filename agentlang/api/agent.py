"""One agent, as Python sees it."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NoReturn

from agentlang.analysis.why.asking import why
from agentlang.analysis.why.explanation import Explanation, opened
from agentlang.analysis.why.origins import Origins
from agentlang.analysis.why.subject import Subject
from agentlang.api.display import listed, table
from agentlang.compiler.builders import builder
from agentlang.compiler.builtins import GIVING_WAY
from agentlang.compiler.frames import Scope
from agentlang.compiler.loading import parse_query
from agentlang.compiler.questions import Question
from agentlang.errors import Position, RunError, Source
from agentlang.knowledge.inspection import ask
from agentlang.runtime import agent as runtime
from agentlang.runtime.run import Run
from agentlang.terms.model import Term, conjuncts, is_callable, is_ground
from agentlang.terms.predicates import predicate_of
from agentlang.terms.printing import readable
from agentlang.terms.values import Value, to_term, to_value

_FROM_PYTHON = Position(Source("<python>", ""), 0)


class Agent:
    """Where a method takes a term, a str is read as program text, and a tuple such as ("on", "a", "b") is data."""

    def __init__(
        self,
        agent: runtime.Agent,
        run: Run,
        access: Callable[[bool], AbstractContextManager[None]],
        origins: Origins | None,
    ) -> None:
        self._origins = origins
        self._agent = agent
        self._run = run
        self._system_access = access
        self._dialect = agent.state.theory.dialect

    @contextmanager
    def _access(self, changes: bool) -> Iterator[None]:
        with self._system_access(changes):
            if self._run.agents.get(self.name) is not self._agent:
                raise RuntimeError(f"{self.name} has been removed")
            yield

    @property
    def name(self) -> str:
        return self._agent.name

    @property
    def prints(self) -> list[str]:
        return list(self._agent.prints)

    @property
    def error(self) -> RunError | None:
        """What stopped it."""
        return self._agent.error

    @property
    def beliefs(self) -> list[Value]:
        with self._access(False):
            return [to_value(fact) for fact in self._agent.state.beliefs.facts()]

    @property
    def goals(self) -> list[list[Value]]:
        """Each goal is a list of atoms."""
        with self._access(False):
            return [[to_value(atom) for atom in goal.atoms] for goal in self._agent.state.goals.all()]

    @property
    def plans(self) -> list[str]:
        """The plans of a 2APL agent, or the stack of modules of a GOAL agent."""
        with self._access(False):
            return self._agent.intentions()

    def query(self, query: str, /, limit: int | None = None, **bindings: Value) -> list[dict[str, Value]]:
        """The answers of the beliefs, with the variables named by keyword bound first. Asking changes nothing."""
        if limit is not None and limit < 1:
            raise ValueError("limit must be at least 1")
        with self._access(False):
            subject, question = self._question(query, bindings)
            answers = ask(subject.state, question, int(limit or 0))
            for misspelt in () if answers else subject.misspellings(question):
                if "did you mean" in misspelt:
                    warnings.warn(misspelt, stacklevel=2)
        return [{name: to_value(value) for name, value in answer.items()} for answer in answers]

    def explain(self, query: str, /, **bindings: Value) -> Explanation:
        """Why the query holds or fails, as a tree. What is not open yet can be opened until the system changes."""
        with self._access(False):
            subject, question = self._question(query, bindings)
            return opened(why(subject, question, lambda: self._origins, self._while_unchanged()))

    def _question(self, query: str, bindings: dict[str, Value]) -> tuple[Subject, Question]:
        if not isinstance(query, str):
            raise TypeError('a query is text; give data by keyword, as in query("on(X, Y)", X="a")')
        subject = Subject(self._agent, in_module=False)
        given = {name: to_term(value, self._dialect.numbers) for name, value in bindings.items()}
        return subject, subject.question(query, given)

    def _while_unchanged(self) -> Callable[[], AbstractContextManager[None]]:
        def moment() -> object:
            state = self._agent.state
            return self._agent.cycles, self._run.round, state.writer.updates, list(state.goals.by_number)

        then = moment()

        @contextmanager
        def access() -> Iterator[None]:
            with self._access(False):
                if moment() != then:
                    raise RuntimeError("the system has changed since this was explained; explain it again")
                yield

        return access

    def add_belief(self, fact: Value) -> None:
        """As the program's own update would, this also removes the goals that are now achieved."""
        self._change(fact, adds=True)

    def remove_belief(self, fact: Value) -> None:
        """Removes the first fact that matches."""
        self._change(fact, adds=False)

    def _change(self, fact: Value, *, adds: bool) -> None:
        if isinstance(fact, str) and re.search(r"^[^'\"]*:-", fact):
            raise ValueError("only facts can be added and removed, not rules")
        with self._access(True):
            state, facts = self._agent.state, conjuncts(self._term(fact, ground=adds))
            for each in facts:
                predicate = predicate_of(each)
                if (
                    not is_callable(each)
                    or predicate[:2] in state.theory.builtins.keys() - GIVING_WAY
                    or predicate.name == ":-"
                ):
                    raise ValueError(f"{readable(each)} cannot be a belief: it is built in, or not a fact")
                if any(clause.predicate == predicate for clause in state.theory.knowledge):
                    raise ValueError(f"{predicate} is defined by the knowledge, which never changes")
            state.beliefs.change([(adds, each) for each in facts])
            self._run.rounds.changed_from_outside(self._agent)
            state.goals.remove_achieved()

    def adopt_goal(self, goal: Value) -> bool:
        """Adds a goal after the others. False if it is believed already."""
        with self._access(True):
            atoms = conjuncts(self._term(goal))
            if not all(map(is_callable, atoms)):
                raise ValueError(f"{goal!r} cannot be a goal")
            self._run.rounds.changed_from_outside(self._agent)
            return self._agent.adopt(atoms, _FROM_PYTHON)

    def send_message(self, content: Value, *, sender: str = "python", performative: str = "inform") -> None:
        """The agent reads it in the next round. GOAL's three moods are inform, ask and request."""
        with self._access(True):
            message = self._agent.message_from(sender, performative, self._term(content))
            self._run.platform.mail.sent.append(message)

    def send_event(self, event: Value, *, environment: str = "python") -> None:
        """A GOAL agent gets it as a percept for one cycle."""
        with self._access(True):
            self._run.platform.mail.mailboxes[self.name].receive_event(self._term(event), environment)

    def _term(self, value: Value, *, ground: bool = True) -> Term:
        if isinstance(value, str):
            term = builder(parse_query(value, self._dialect), Scope(), self._dialect).build(())
        else:
            term = to_term(value, self._dialect.numbers)
        if ground and not is_ground(term):
            raise ValueError(f"{readable(term)} must not hold a variable")
        return term

    def __reduce__(self) -> NoReturn:
        raise TypeError("an Agent lives in Prolog and cannot be pickled or copied; pass its beliefs or its goals")

    def _repr_html_(self) -> str:
        with self._access(False):
            agent = self._agent
            columns = (
                list(map(readable, agent.state.beliefs.facts())),
                list(map(str, agent.state.goals.all())),
                agent.intentions(),
                agent.prints[-10:],
            )
            caption = f"{self.name}, {agent.status()}" + f": {agent.error}" * bool(agent.error)
        return table(caption, ("beliefs", "goals", "plans", "last prints"), [list(map(listed, columns))])

    def __repr__(self) -> str:
        return f"<Agent {self.name}>"
