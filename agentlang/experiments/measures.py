"""Asks the queries of --measure at the end of a run."""

from __future__ import annotations

from agentlang.analysis.why.subject import Subject, agent_named
from agentlang.errors import AgentlangError
from agentlang.experiments.cells import Plain
from agentlang.experiments.plan import Measure
from agentlang.knowledge.inspection import ask
from agentlang.prolog import engine
from agentlang.runtime.run import Run
from agentlang.terms.model import Float, Var
from agentlang.terms.printing import readable


def measured(run: Run, measure: Measure, warnings: list[str]) -> Plain:
    """Gives the last variable that has a value in the first answer, or else whether the query holds.

    Without an agent's name, that is of the first agent that has an answer.
    """
    has_variables, misspelt = False, []
    try:
        with engine.locked():
            for agent in [agent_named(measure.agent, run)] if measure.agent else run.agents.values():
                subject = Subject(agent, in_module=False)
                question = subject.question(measure.query)
                for answer in ask(subject.state, question, most=1):
                    value = next((each for each in reversed(answer.values()) if not isinstance(each, Var)), True)
                    return (
                        value.value
                        if isinstance(value, Float)
                        else value
                        if isinstance(value, int | str)
                        else readable(value)
                    )
                has_variables = any(not name.startswith("_") for name in question.unknowns())
                misspelt.append(next(subject.misspellings(question), ""))
    except AgentlangError as error:
        warnings.append(f"the measure {measure.name} has no value: {error.message}")
        return None
    if misspelt and all(misspelt):
        warnings.append(f"in the measure {measure.name}, {misspelt[0]}")
    return None if has_variables else False
