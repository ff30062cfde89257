"""Computes a site's answers in Prolog, for the cache."""

from __future__ import annotations

from agentlang.cache.answers import NO, Answer, Key, Recording, Row
from agentlang.cache.query import Solver
from agentlang.compiler.sites import Site
from agentlang.errors import CacheMismatchError, NotANumberError, RunError
from agentlang.knowledge.memo import Memo
from agentlang.prolog.database import Database
from agentlang.prolog.running import state
from agentlang.prolog.wire import Wire, decode_row, encode_each
from agentlang.terms.printing import readable


class PrologSolver(Solver):
    """Computes the answers of one site for one agent."""

    def __init__(self, database: Database, memo: Memo, site: Site) -> None:
        self._database = database
        self._memo = memo
        self._site = site
        self._entry = database.program.entry(site)
        self._call = database.own(self._entry)

    def solve(self, key: Key, recording: Recording) -> Answer:
        database, wires, impurities = self._database, encode_each(key), state.impurities
        if recording is Recording.NOTHING:
            rows = self._rows(self._query(self._call + wires))
            is_pure = state.impurities == impurities
            return NO if is_pure and not rows else Answer(rows, is_pure)
        reader = self._memo.start_reader(self._site) if recording is Recording.CALLS else 0
        result: list[Wire] = self._query(database.shared("measured", self._entry, reader, list(wires)))
        reader = reader and self._memo.readers.running
        return Answer(self._rows(result[0]), state.impurities == impurities, result[1], reader)

    def _query(self, call: tuple[Wire, ...]) -> Wire:
        try:
            return self._database.query(call, self._site.at)
        except RunError as error:
            if not isinstance(error, NotANumberError):  # an early GOAL program forgives this error, many times
                self._memo.forget()  # a limit may have struck in the middle of the memo's bookkeeping
            raise

    def _rows(self, result: Wire) -> list[Row]:
        if isinstance(result, int):
            return NO.rows
        if not self._site.many:
            return [decode_row(result, self._database.numbers)]
        wires: list[Wire] = result
        rows = [decode_row(wire, self._database.numbers) for wire in wires]
        return list(dict.fromkeys(rows)) if len(rows) > 1 else rows

    def verify(self, key: Key, cached: Answer) -> None:
        computed = self.solve(key, Recording.NOTHING)
        if computed.rows != cached.rows:
            raise CacheMismatchError(
                f"the cache is wrong about {self._site.text}, asked with {_shown([key])}: "
                f"it has {_shown(cached.rows)}, but Prolog gives {_shown(computed.rows)}",
                self._site.at,
            )


def _shown(rows: list[Key]) -> str:
    return ", ".join(f"({', '.join(map(readable, row))})" for row in rows) or "no answer"
