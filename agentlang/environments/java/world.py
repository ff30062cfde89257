"""A jar as an environment."""

from __future__ import annotations

import os
import re
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import Future, wait
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from agentlang import files, processes
from agentlang.environments.java import tools
from agentlang.environments.java.jvm import JavaException, Jvm, to_json
from agentlang.errors import LoadError, RunError
from agentlang.terms.values import Value, to_term, to_value
from agentlang.world import jars
from agentlang.world.actions import ActionFailed
from agentlang.world.foreign import ForeignEnvironment
from agentlang.world.parameters import Parameter

_SLOW_START_SECONDS = 5
_ENTITY_SECONDS = 3
"""How long the first entity of EIS may take. Others have a tenth of that to follow it."""
_QUICK_ACTION_SECONDS = 0.05
_NAME_THE_CLASS = "name the right one with --param java_class=NAME"
_ADD_TO_CLASS_PATH = "--param java_classpath=FILE"


class JavaEnvironment(ForeignEnvironment):
    java_class = Parameter("")
    java_classpath = Parameter("")
    java_options = Parameter("")
    java_start_seconds = Parameter(30.0, minimum=0)
    java_quiet_seconds = Parameter(3.0, minimum=0)
    """Nothing tells that a jar has more to come, so the run goes on for this long after anything has happened."""
    actionresult = Parameter(False)

    def __init__(self) -> None:
        super().__init__()
        self._settings: dict[str, tuple[str, object]] = {}
        self._cleanup = ExitStack()
        self._entities: dict[str, str] = {}
        self._dialogs: list[str] = []
        self._living: set[str] = set()
        self._had_agents = False
        self._unread: dict[str, list[Value]] = {}
        self._seen: dict[str, list[Value]] = {}
        self._thrown: set[str] = set()
        self._last_activity = 0.0
        self._action_count = 0

    def pass_parameter(self, key: str, value: object, *, is_text: bool) -> None:
        if key.lower().startswith("java_"):
            raise ValueError(
                f"{key} is none of java_class, java_classpath, java_options, java_start_seconds and java_quiet_seconds"
            )
        typed = _read_value(value) if is_text and isinstance(value, str) else to_value(to_term(value))
        self._settings[key] = (str(value), to_json(typed))

    # Starting.

    def setup(self) -> None:
        name = self._name = Path(self._host.declared_as).name
        folder = self._host.folders[0].resolve()
        jar = files.find(self._host.folders[1].resolve(), self._host.declared_as)
        if jar is None and not (self.java_class and self.java_classpath):
            raise LoadError(f"{name} is missing. For a folder of classes, set java_class and java_classpath")
        folder = jar.parent if jar else folder if folder.is_dir() else Path()
        self._jvm = Jvm(self._command(jar, folder), folder, self._hear)
        self._cleanup.callback(self._jvm.close)
        settings = [[key, *forms] for key, forms in self._settings.items()]
        class_name = self.java_class or (jar and jars.main_class(jar))
        try:
            self._class, actions = self._started(self._jvm.request("start", str(jar), class_name, settings), name)
        except JavaException as error:
            raise LoadError(f"{name} {_remedy(error, class_name or '')}") from None
        except ActionFailed as refusal:
            raise LoadError(f"{name} cannot be started: {refusal}; {_NAME_THE_CLASS}") from None
        except RunError as error:
            raise LoadError(f"{name} did not start: {error.message}") from None
        self._actions = None if actions is None else set(map(tuple, actions))
        self._is_eis = actions is None
        if self._is_eis:
            self._wait_for_entities()
        self._last_activity = time.monotonic()

    def _command(self, jar: Path | None, folder: Path) -> list[str]:
        java = tools.find_tool("java")
        given = [Path(each).resolve() for each in self.java_classpath.split(os.pathsep) if each]
        if missing := [each for each in given if not (each.exists() or each.name == "*")]:
            raise LoadError(f"java_classpath names {missing[0]}, which is missing")
        given += [Path(each).resolve() for each in os.environ.get("CLASSPATH", "").split(os.pathsep) if each]
        scratch = Path(self._cleanup.enter_context(tempfile.TemporaryDirectory()))
        # Our classes come first, so that they win over the copies of the original's that some jars hold.
        entries = [tools.bridge_jar(scratch), *([jar, *given, *tools.eis_library_near(jar)] if jar else given)]
        class_path = os.pathsep.join(tools.as_argument(entry, folder) for entry in entries)
        return [java, *processes.split_words(self.java_options), "-cp", class_path, "agentlang.Bridge"]

    def _started(self, reply: Future[Any], name: str) -> Any:
        start, has_told = time.monotonic(), False
        while not wait([reply], 0.1).done:
            waited = time.monotonic() - start
            asks = f"waits for an answer to its dialog '{self._dialogs[0]}'" if self._dialogs else "has not started"
            someone_can_answer = self._dialogs and sys.stdin is not None and sys.stdin.isatty()
            if waited > self.java_start_seconds and not someone_can_answer:
                raise LoadError(f"after {waited:.0f} s, {name} {asks}; --param java_start_seconds=N gives it longer")
            if waited > _SLOW_START_SECONDS and not (has_told or self._dialogs):
                print(f"agentlang: {name} has not started yet", file=sys.stderr)
                has_told = True
        return reply.result()

    def _wait_for_entities(self) -> None:
        start = time.monotonic()
        while time.monotonic() < (
            self._last_activity + _ENTITY_SECONDS / 10 if self._entities else start + _ENTITY_SECONDS
        ):
            time.sleep(0.02)

    def _hear(self, kind: str, *parts: Any) -> None:
        if kind == "dialogs":
            for question in [each for each in parts[0] if each not in self._dialogs]:
                print(f"agentlang: {self._name} waits for an answer to its dialog '{question}'", file=sys.stderr)
            self._dialogs = parts[0]
            return
        if kind == "event":
            self.emit(parts[0], *filter(None, parts[1]))
        elif kind == "entity":
            self._entities[parts[0]] = parts[1]
            self._host.add_entity(*parts)
        elif kind == "removed":
            self.remove_entity(parts[0])
        self._last_activity = time.monotonic()

    def entities(self) -> dict[str, str]:
        return dict(self._entities if self._is_eis else super().entities())

    def close(self) -> None:
        self._cleanup.close()

    # Running.

    def agent_added(self, agent: str) -> None:
        self._living.add(agent)
        self._had_agents = True
        self._jvm.request("add", agent, self.entity_of(agent)).result()

    def agent_removed(self, agent: str) -> None:
        self._living.discard(agent)
        self._jvm.request("remove", agent).result()

    def agent_ended(self, agent: str) -> None:
        self._living.discard(agent)

    def has_action(self, name: str, arity: int) -> bool:
        if self._actions is None:
            return (name, arity) not in (("percepts", 0), ("getAllPercepts", 0))
        return (name, arity) in self._actions

    def perform(self, agent: str, name: str, arguments: Sequence[Value]) -> Any:
        reply = self._jvm.request("act", agent, name, to_json(list(arguments)))
        return self._outcome(reply) if wait([reply], _QUICK_ACTION_SECONDS).done else self._later(reply)

    async def _later(self, reply: Future[Any]) -> Value:
        """An action that takes time holds up only its own plan, since it may be waiting for another agent."""
        import asyncio

        await asyncio.wait([waiting := asyncio.wrap_future(reply)])
        waiting.exception()  # or asyncio would log it
        return self._outcome(reply)

    def _outcome(self, reply: Future[Any]) -> Value:
        try:
            result: Value = reply.result()
        except JavaException as error:  # the original takes any exception for a failure, and jars rely on that
            if (place := error.causes[-1].place or "") not in self._thrown:
                self._thrown.add(place)
                print(f"agentlang: warning: an action failed because {error.message}", file=sys.stderr)
            raise ActionFailed(error.message) from None
        self._last_activity = time.monotonic()
        self._action_count += 1
        return [("actionresult", result)] if self.actionresult and not self._is_eis and result is not None else result

    def look(self, agent: str, *, consume: bool) -> list[Value]:
        if not self._is_eis:
            return []
        percepts = self._unread.pop(agent, None)
        if percepts is None:
            percepts = self._jvm.request("percepts", agent).result()
        if percepts != self._seen.get(agent):
            self._last_activity = time.monotonic()
            (self._seen if consume else self._unread)[agent] = percepts
        return percepts

    def tick(self) -> None:
        if self._jvm.ending:
            raise self._jvm.ending

    def busy(self) -> bool:
        is_expected = self._living or not self._had_agents  # an entity may be yet to come
        return bool(is_expected) and time.monotonic() < self._last_activity + self.java_quiet_seconds

    def state(self) -> dict[str, Any]:
        return {"class": self._class, "actions": self._action_count}

    def picture(self) -> str:
        return f"{self._class} runs in Java: {self._action_count:,} actions so far"


def _read_value(text: str) -> Value:
    """EIS takes numbers and lists, which a .mas file and the command line can only give as text."""
    text = text.strip()
    if re.fullmatch(r"-?\d+", text):
        return int(text)
    if re.fullmatch(r"-?\d+\.\d+", text):
        return float(text)
    if re.fullmatch(r"\[[^\[\]]*\]", text):
        return [_read_value(item) for item in text[1:-1].split(",") if item.strip()]
    return text


def _remedy(error: JavaException, class_name: str) -> str:
    for cause in error.causes:
        kind, subject = cause.type.rpartition(".")[2], (cause.message or "").replace("/", ".")
        if kind in ("HeadlessException", "AWTError"):
            return "opens a window, and there is no display. Without a screen, put xvfb-run before the command"
        if kind == "UnsatisfiedLinkError" and "awt" in subject:
            return "opens a window, which a headless Java cannot do. On Debian or Ubuntu, install default-jdk"
        if kind == "UnsupportedClassVersionError":
            return "was compiled for a newer Java than this one. Set JAVA_HOME to a newer one"
        if kind in ("NoClassDefFoundError", "ClassNotFoundException") and " " not in subject:
            if subject == class_name:
                return f"has no class {class_name}; {_NAME_THE_CLASS}"
            if subject.startswith("eis."):
                return f"needs its own version of the EIS library, beside it as eis.jar or in {_ADD_TO_CLASS_PATH}"
            return f"needs the class {subject}. Give the jar that has it with {_ADD_TO_CLASS_PATH}"
    is_mismatch = error.causes[-1].type.endswith(("AbstractMethodError", "NoSuchMethodError"))
    return f"did not start: {error.message}" + "; it may need another version of its libraries" * is_mismatch
