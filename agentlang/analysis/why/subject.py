"""An agent of either language, as the explanations see it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from agentlang.compiler.builtins import Kind
from agentlang.compiler.called_goals import goals_in
from agentlang.compiler.dialects import APL
from agentlang.compiler.loading import parse_query
from agentlang.compiler.questions import Question, plain_question, queries_in
from agentlang.compiler.theory import Clause, Theory
from agentlang.compiler.warnings import suggestion
from agentlang.errors import LoadError, did_you_mean
from agentlang.runtime.agent import Agent
from agentlang.runtime.apl.agent import AplAgent
from agentlang.runtime.goal.agent import GoalAgent
from agentlang.runtime.run import Run
from agentlang.syntax.nodes import Compound, Variable, variable_names
from agentlang.terms.model import Term
from agentlang.terms.predicates import Predicate, predicate_of

_MOST_NAMED = 10


class Subject:
    """The agent that a question is about. While a 2APL agent executes a module, it is that module."""

    def __init__(self, agent: Agent, *, in_module: bool = True) -> None:
        self.agent = agent
        self.module = (agent.active if in_module else agent.top) if isinstance(agent, AplAgent) else None
        self.name = self.module.name if self.module else agent.name
        """The name that its trace events carry."""
        self.state = self.module.state if self.module else agent.state

    def question(self, text: str, given: dict[str, Term] | None = None) -> Question:
        """Reads what a person typed. It means what it would mean in a rule."""
        if isinstance(self.agent, GoalAgent):
            from agentlang.compiler.goal_questions import goal_question

            question = goal_question(text, self.agent.program, self.agent.name)
        else:
            question = plain_question(parse_query(text, APL))
        if unknown := (given or {}).keys() - question.unknowns():
            raise ValueError(f"the query has no variable {min(unknown)}")
        question = question._replace(given={**question.given, **(given or {})})
        _require_predicates(question)
        return question

    def misspellings(self, question: Question) -> Iterator[str]:
        """Tells of each predicate in the question that the agent does not have, with a likely one."""
        yield from filter(None, dict.fromkeys(map(self.undefined, unknown_goals(question, self.state.theory))))

    def undefined(self, goal: Compound) -> str:
        """Says that the goal's predicate is unknown, or nothing."""
        theory, indicator = self.state.theory, (goal.name, len(goal.args))
        if theory.knows(indicator) or indicator in self._predicates:
            return ""
        builtins = [key for key, builtin in theory.builtins.items() if builtin.kind is not Kind.REFUSED]
        hint = suggestion(goal, self._predicates) or suggestion(goal, builtins)
        return f"{Predicate(*indicator)} is never defined or added{hint}"

    @cached_property
    def _predicates(self) -> set[tuple[str, int]]:
        state = self.state
        in_goals = [predicate for goal in state.goals.all() for predicate in goal.predicates]
        known = (*state.theory.introduced, *state.queries.memo.graph.rules, *in_goals)
        return {each[:2] for each in (*known, *map(predicate_of, state.beliefs.all_facts()))}

    @cached_property
    def written_facts(self) -> dict[Term, Clause]:
        """The facts in the program's files."""
        if isinstance(agent := self.agent, GoalAgent):
            clauses = [*agent.program.knowledge, *(each for module in agent.program.modules for each in module.beliefs)]
        else:
            assert self.module
            assert isinstance(agent, AplAgent)
            declared = [each for each in agent.system.agents if each.name == self.name]
            more = [clause for each in declared for file, _ in each.more_beliefs for clause in file.all]
            clauses = self.module.program.beliefs.all + more
        return {clause.term: clause for clause in reversed(clauses) if not clause.body}


def unknown_goals(question: Question, theory: Theory) -> Iterator[Compound]:
    for query in (*queries_in(question.parts, "belief"), *queries_in(question.parts, "goal")):
        for goal in goals_in(query, theory.builtins):
            if isinstance(goal, Compound) and not theory.knows((goal.name, len(goal.args))):
                yield goal


def _require_predicates(question: Question) -> None:
    bound = set(question.given)
    for part in question.parts:
        asked = part.terms[-1]
        if part.operator in ("bel", "goal") and isinstance(asked, Variable) and asked.name not in bound:
            example = f"{part.operator}(on(X, Y))"
            raise LoadError(f"{part.operator}(...) needs a predicate, as in {example}, and not a variable", asked.at)
        bound.update(variable_names(*part.terms))


def agent_named(name: str, run: Run) -> Agent:
    if name not in run.agents:
        known = ", ".join(list(run.agents)[:_MOST_NAMED]) + ", ..." * (len(run.agents) > _MOST_NAMED)
        raise LoadError(f"there is no agent {name} (there are {known}){did_you_mean(name, run.agents)}")
    return run.agents[name]


def owner_of(name: str, run: Run) -> str:
    """The agent behind a trace event. Those of a 2APL module carry the name owner.id."""
    while name not in run.agents and "." in name:
        name = name.rpartition(".")[0]
    return name
