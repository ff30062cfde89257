"""The outside of a run that is recorded, and of one that is replayed."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from agentlang import files
from agentlang.compiler.loading import CompiledSystem
from agentlang.errors import AgentlangError, DepartureError, LoadError
from agentlang.jobs import CompiledJob
from agentlang.recordings.file import FileLog, LoggedFiles, Recording, reading
from agentlang.recordings.tape import ReadingTape, Tape, WritingTape
from agentlang.recordings.worlds import TapedWorld, description_of
from agentlang.runtime.clock import Clock
from agentlang.runtime.options import Options
from agentlang.runtime.outside import Outside
from agentlang.runtime.run import Run
from agentlang.runtime.worlds.shared_loop import SharedLoop
from agentlang.runtime.worlds.slow_actions import SlowAction, SlowActions
from agentlang.runtime.worlds.starting import as_declared, start_worlds
from agentlang.runtime.worlds.world import World
from agentlang.world.catalogue import environment_class
from agentlang.world.environment import Environment
from agentlang.world.host import Host


class _TapedSlowActions(SlowActions):
    def __init__(self, clock: Clock, loop: SharedLoop, tape: Tape, *, realtime: bool) -> None:
        super().__init__(clock, loop, realtime=realtime)
        self._tape = tape

    def may_end(self) -> bool:
        return bool(self.pending and self._tape.answer("may end", True, self._tape.is_replay or super().may_end()))

    def _run_until_some_end(self, is_quiet: bool, milliseconds: int) -> list[SlowAction]:
        tape, pending, ended = self._tape, list(self.pending), []
        if not tape.is_replay:
            with tape.paused():
                ended = super()._run_until_some_end(is_quiet, milliseconds)
        taped = tape.answer("ended", [], [[pending.index(action), action.is_timed_out] for action in ended])
        for place, is_timed_out in taped:
            pending[place].is_timed_out = is_timed_out
        return [pending[place] for place, _ in taped]


class _Taped(Outside):
    """What recording and replaying have in common."""

    run: Run
    _tape: Tape
    _milliseconds: int = 0

    def clock(self, *, realtime: bool) -> Clock:
        self._tape.clock = super().clock(realtime=realtime)
        return self._tape.clock

    def milliseconds(self) -> int:
        if self._tape.is_paused:
            return super().milliseconds()
        self._milliseconds += int(self._tape.answer("milliseconds", 0, super().milliseconds() - self._milliseconds))
        return self._milliseconds

    def slow_actions(self, clock: Clock, loop: SharedLoop, *, realtime: bool) -> SlowActions:
        return _TapedSlowActions(clock, loop, self._tape, realtime=realtime)

    def _check(self) -> list[int]:
        """Figures of the run so far, by which a replay notices that it has departed."""
        agents = self.run.agents.values()
        errors = sum(agent.error is not None for agent in agents)
        return [len(agents), sum(agent.cycles for agent in agents), self.run.knowledge.updates(), errors]


class Recorder(_Taped):
    """Starts a run, and records it."""

    _tape: WritingTape

    def __init__(self, recording: Recording, compiled: CompiledJob | None = None, **more: Any) -> None:
        """A job that is compiled already must have been read through the recording's files."""
        self.recording = recording
        self._tape = WritingTape(lambda: self.write() if self._is_started else None)
        self._is_started = self._is_in_round = False
        with files.using(recording.files):
            compiled = compiled or recording.job.compile()
            self.run = compiled.start(recording.options, recording.parameters, outside=self, **more)

    def start(self, path: Path | None, *, keeps_stretches: bool = False) -> Run:
        try:
            if path:
                self.recording.write_to(path, keeps_stretches=keeps_stretches)
        except LoadError:
            self.run.close()
            raise
        self._is_started = True
        self.write()
        return self.run

    def worlds(
        self,
        system: CompiledSystem,
        given: Mapping[str, Environment],
        parameters: Mapping[str, object],
        options: Options,
    ) -> dict[str, World]:
        real = super().worlds(system, given, parameters, options)
        descriptions = self._tape.answer("worlds", [], list(map(description_of, real.values())))
        return {each["name"]: TapedWorld(real[each["name"]], self._tape, each, None) for each in descriptions}

    def wait(self, has_news: Callable[[], bool], seconds: float) -> None:
        with self._tape.paused():
            super().wait(has_news, seconds)

    def advance(self, run_rounds: Callable[[int], str | None], last_round: int) -> str | None:
        self._is_in_round = True  # and it stays so if an exception breaks the round off
        with files.using(self.recording.files):
            stopped = run_rounds(last_round)
        self._is_in_round = False
        if self._tape.is_due():
            self.write()
        return stopped

    def write(self, ending: dict[str, Any] | None = None) -> None:
        """Brings the recording up to date. A round that is under way does not count yet."""
        rounds = max(self.recording.rounds, self.run.round - self._is_in_round)
        self.recording.add(rounds, self._tape.take(), None if self._is_in_round else self._check(), ending)

    def close(self) -> None:
        if self._is_started:
            self._is_started = False
            states = {name: world.state() for name, world in self.run.worlds.items()}
            self.write({"stopped": self.run.stopped, "environments": states})


class _Blank(Environment):
    """Stands where a world was."""

    def picture(self) -> str:
        return "No picture: a replay has only what this world gave."


class Replay(_Taped):
    """Starts a run that repeats a recording. It runs no Python and no jar of the program."""

    _tape: ReadingTape

    def __init__(self, recording: Recording, *, draws: bool, keep_prints: bool = False, **more: Any) -> None:
        self._recording = recording
        self._draws = draws
        self._disk = LoggedFiles(recording.files)
        self._read = 0
        self._rounds_read = -1
        self._checks: dict[int, list[int]] = {}
        with reading(recording.name), files.using(self._disk):
            self._tape = ReadingTape(self._more)
            options = recording.options._replace(keep_prints=keep_prints)
            self.run = recording.job.compile().start(options, recording.parameters, outside=self, **more)

    def _more(self, round: int) -> list[Any] | None:
        """Reads on until a stretch ends after that round, since one that ends with it may be followed by more of it."""
        if self._rounds_read > round or self._read == len(self._recording.stretches):
            return None
        line = self._recording.stretch(self._read)
        self._read, self._rounds_read = self._read + 1, line["rounds"]
        if line["check"]:
            self._checks[line["rounds"]] = line["check"]
        answers: list[Any] = line["answers"]
        return answers

    def worlds(
        self,
        system: CompiledSystem,
        given: Mapping[str, Environment],
        parameters: Mapping[str, object],
        options: Options,
    ) -> dict[str, World]:
        descriptions = self._tape.answer("worlds", [], None)
        drawn = self._bundled_worlds(descriptions, system, options) if self._draws else {}
        places, worlds = {each.name: each.at for each in system.environments}, {}
        for each in descriptions:
            name, blank = each["name"], _Blank()
            vars(blank)["unknown_action_is_error"] = each["unknown_action_is_error"]
            stand_in = World(Host(blank, name), system.dialect.numbers, places.get(name))
            taped = worlds[name] = TapedWorld(drawn.get(name, stand_in), self._tape, each, blank)
            taped.last_state = (self._recording.ending or {}).get("environments", {}).get(name, {})
        return dict(worlds)

    def _bundled_worlds(self, descriptions: list[Any], system: CompiledSystem, options: Options) -> dict[str, World]:
        """Starts the worlds again for their pictures, if they are all agentlang's own."""
        bundled = {each["name"]: each["bundled"] for each in descriptions}
        with suppress(AgentlangError):
            if all(bundled.get(each.name) for each in system.environments):
                with files.using(LoggedFiles(FileLog())):  # with no file to find, a name can only be a bundled world's
                    kinds = {
                        name: environment_class(re.sub(r"\W", "", each), Path(), None) for name, each in bundled.items()
                    }
                given = {each.name: as_declared(kinds[each.name], each, system) for each in system.environments}
                return start_worlds(system, given, self._recording.parameters, options)
        return {}

    def wait(self, has_news: Callable[[], bool], seconds: float) -> None:
        pass

    def advance(self, run_rounds: Callable[[int], str | None], last_round: int) -> str | None:
        run, stopped = self.run, None
        try:
            with reading(self._recording.name), files.using(self._disk):
                self._tape.read_on(run.round + 1)
                stopped = run_rounds(min([last_round, *(each for each in self._checks if each > run.round)]))
            if run.round in self._checks and self._checks.pop(run.round) != self._check():
                raise DepartureError("the agents have done other things")
            if stopped and run.round < self._recording.rounds and not self._recording.job.test:
                raise DepartureError(f"it ends, where the recording goes on to round {self._recording.rounds:,}")
        except DepartureError as error:
            raise DepartureError(
                f"the replay departs from the recording by round {run.round:,}: {error.message}"
            ) from None
        return stopped
