"""All that one agent, or one 2APL module, believes and wants."""

from __future__ import annotations

from agentlang.cache.settings import CacheSettings
from agentlang.knowledge.belief_base import BeliefBase
from agentlang.knowledge.callbacks import Callbacks, SideEffects
from agentlang.knowledge.goal_base import GoalBase
from agentlang.knowledge.inbox import Inbox
from agentlang.knowledge.memo import Memo
from agentlang.knowledge.queries import Queries
from agentlang.knowledge.writer import Writer
from agentlang.prolog.database import Database


class MentalState:
    """Beliefs, goals and inbox, with the queries on them."""

    def __init__(self, database: Database, settings: CacheSettings, effects: SideEffects) -> None:
        self.database = database
        self.theory = database.program.theory
        self.queries = Queries(database, Memo(database), settings)
        self.writer = Writer(database, self.queries)
        self.goals = GoalBase(database, self.queries)
        self.beliefs = BeliefBase(database, self.queries, self.writer, self.goals)
        self.inbox: Inbox | None = None
        """The percepts and messages of this cycle. Only a GOAL agent has an inbox."""
        self.callbacks = Callbacks(database, self.queries, self.beliefs, effects)
        database.callbacks = self.callbacks

    def copy_from(self, other: MentalState) -> None:
        """Takes the beliefs, goals and inbox of another state. It must be the first thing done with this one."""
        other.database.call("copy_module", self.database.module)
        self.queries.use_graph(other.queries.memo.graph)
        if other.inbox:
            self.inbox = other.inbox.copy_for(self.writer, self.queries)
        for level, goals in enumerate(other.goals.stack):
            if level:
                self.goals.push()
            for goal in goals:
                self.goals.adopt(goal.atoms, goal.at)

    def close(self) -> None:
        self.goals.close()
        self.database.close()
        self.queries.memo.close()
