"""A jar as an environment."""

from __future__ import annotations

import os
import re
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Any

from agentlang import processes
from agentlang.environments.java import tools
from agentlang.environments.java.jvm import JavaException, Jvm, Paused, to_json
from agentlang.errors import LoadError, RunError
from agentlang.terms.values import Value, to_term, to_value
from agentlang.world import jars
from agentlang.world.actions import ActionFailed
from agentlang.world.catalogue import declared_jar
from agentlang.world.foreign import ForeignEnvironment
from agentlang.world.parameters import Parameter, parameter_names

_SLOW_SECONDS = 5
"""After how long the user is told what the run waits for."""
_ENTITY_SECONDS = 3
"""How long the first entity of EIS may take. Others have a tenth of that to follow it."""
_QUICK_ACTION_SECONDS = 0.05
_POLL_SECONDS = 0.02
_NAME_THE_CLASS = "name the right one with --param java_class=NAME"
_ADD_TO_CLASS_PATH = "--param java_classpath=FILE"


class JavaEnvironment(ForeignEnvironment):
    java_class = Parameter("")
    java_classpath = Parameter("")
    java_options = Parameter("")
    java_start_seconds = Parameter(30.0, minimum=0)
    java_stop_seconds = Parameter(10.0, minimum=0)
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
        self._last_activity = 0.0
        self._action_count = 0
        self._eis_state = ""
        self._killed: Future[Any] = Future()
        """Done once the jar is killed. It is a future, so that it can end the wait for a reply."""
        self._told: set[str] = set()

    def pass_parameter(self, key: str, value: object, *, is_text: bool) -> None:
        if key.lower().startswith("java_"):
            own = [name for name in parameter_names(type(self)) if name.startswith("java_")]
            raise ValueError(f"{key} is none of {', '.join(own)}")
        typed = _read_value(value) if is_text and isinstance(value, str) else to_value(to_term(value))
        self._settings[key] = (str(value), to_json(typed))

    # Starting.

    def setup(self) -> None:
        name = self._name = Path(self._host.declared_as).name
        folder = self._host.folders[0].resolve()
        jar = declared_jar(self._host)
        jar = jar and jar.parent.resolve() / jar.name
        if jar is None and not (self.java_class and self.java_classpath):
            raise LoadError(f"{name} is missing. For a folder of classes, set java_class and java_classpath")
        if jar and jar.parent != folder and jar.parent.name.lower() == "environments":
            folder = jar.parent.parent  # where the 2APL of 2008 would have started
        else:
            folder = jar.parent if jar else folder if folder.is_dir() else Path()
        self._jvm = Jvm(self._command(jar, folder), folder, self._hear)
        self._cleanup.callback(self._jvm.close)
        settings = [
            [key, path, path]
            if (path := tools.mended_path(text, folder, self._host.folders[1]))
            else [key, text, value]
            for key, (text, value) in self._settings.items()
        ]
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
            self._cleanup.callback(self._stop)
            self._wait_for_entities()
            if self._killed.done() and not self._entities:
                raise LoadError(f"{name} did not start: its state became KILLED before it had an entity")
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
            asks += " and is still INITIALIZING" * (self._eis_state == "INITIALIZING")
            someone_can_answer = self._dialogs and sys.stdin is not None and sys.stdin.isatty()
            if waited > self.java_start_seconds and not someone_can_answer:
                raise LoadError(f"after {waited:.0f} s, {name} {asks}; --param java_start_seconds=N gives it longer")
            if waited > _SLOW_SECONDS and not (has_told or self._dialogs):
                print(f"agentlang: {name} has not started yet", file=sys.stderr)
                has_told = True
        return reply.result()

    def _wait_for_entities(self) -> None:
        start = time.monotonic()
        while not self._killed.done() and time.monotonic() < (
            self._last_activity + _ENTITY_SECONDS / 10 if self._entities else start + _ENTITY_SECONDS
        ):
            time.sleep(_POLL_SECONDS)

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
        elif kind == "state":
            self._last_activity, self._eis_state, self._is_eis = time.monotonic(), parts[0], True
            if parts[0] == "KILLED":
                self._killed.set_result(None)
                self.end_run()
        self._last_activity = time.monotonic()

    def _tell_once(self, message: str, key: str | None = None) -> None:
        if (key or message) not in self._told:
            self._told.add(key or message)
            print(f"agentlang: {message}", file=sys.stderr)

    def entities(self) -> dict[str, str]:
        return dict(self._entities if self._is_eis else super().entities())

    # Ending.

    def close(self) -> None:
        self._cleanup.close()

    def _stop(self) -> None:
        """Calls kill, in which a jar saves its results or takes leave of its server."""
        try:
            self._jvm.request("stop").result(self.java_stop_seconds)
        except TimeoutError:
            self._tell_once(
                f"warning: {self._name} has not stopped after {self.java_stop_seconds:g} s, and is ended by force; "
                "--param java_stop_seconds=N gives it longer"
            )
        except JavaException as error:
            self._tell_once(f"warning: {self._name} did not stop cleanly: {error.message}")
        except RunError:  # Java has ended, which is how many jars stop
            return

    # Running.

    def _ask(self, *request: object) -> Any:
        """Gives Java's reply, or None once the jar is killed: it may then never answer."""
        if self._killed.done():
            return None
        reply = self._jvm.request(*request)
        while not wait([reply, self._killed], _SLOW_SECONDS, FIRST_COMPLETED).done:
            self._tell_once(f"the run waits for {self._name}, which is slow to answer the request '{request[0]}'")
        return None if self._killed.done() else reply.result()

    def _is_paused(self) -> bool:
        return self._eis_state in ("PAUSED", "INITIALIZING") and not self._jvm.ending

    def agent_added(self, agent: str) -> None:
        self._living.add(agent)
        self._had_agents = True
        self._ask("add", agent, self.entity_of(agent))

    def agent_removed(self, agent: str) -> None:
        self._living.discard(agent)
        self._ask("remove", agent)

    def agent_ended(self, agent: str) -> None:
        self._living.discard(agent)

    def has_action(self, name: str, arity: int) -> bool:
        if self._actions is None:
            return (name, arity) not in (("percepts", 0), ("getAllPercepts", 0))
        return (name, arity) in self._actions

    def perform(self, agent: str, name: str, arguments: Sequence[Value]) -> Any:
        request = partial(self._request_action, agent, name, to_json(list(arguments)))
        reply = request()
        if wait([reply], _QUICK_ACTION_SECONDS).done and not isinstance(reply.exception(), Paused):
            return self._outcome(reply)
        return self._later(reply, request)

    def _request_action(self, *parts: object) -> Future[Any]:
        if self._killed.done():
            raise ActionFailed(f"{self._name} is KILLED")
        return self._jvm.request("act", *parts)

    async def _later(self, reply: Future[Any], request_again: Callable[[], Future[Any]]) -> Value:
        """An action that takes time holds up only its own plan, since it may be waiting for another agent."""
        import asyncio

        while True:
            await asyncio.wait([waiting := asyncio.wrap_future(reply)])
            if not isinstance(waiting.exception(), Paused):
                return self._outcome(reply)
            while self._is_paused():
                await asyncio.sleep(_POLL_SECONDS)
            reply = request_again()

    def _outcome(self, reply: Future[Any]) -> Value:
        if self._killed.done() and self._jvm.ending and reply.exception() is self._jvm.ending:
            return []  # the action that ends the game may end Java too
        try:
            result: Value = reply.result()
        except JavaException as error:  # the original takes any exception for a failure, and jars rely on that
            self._tell_once(f"warning: an action failed because {error.message}", error.causes[-1].place)
            raise ActionFailed(error.message) from None
        self._last_activity = time.monotonic()
        self._action_count += 1
        return [("actionresult", result)] if self.actionresult and not self._is_eis and result is not None else result

    def look(self, agent: str, *, consume: bool) -> list[Value]:
        if not self._is_eis:
            return []
        percepts = self._unread.pop(agent, None)
        if percepts is None:
            percepts = self._ask("percepts", agent) or []
        if percepts != self._seen.get(agent):
            self._last_activity = time.monotonic()
            (self._seen if consume else self._unread)[agent] = percepts
        return percepts

    def tick(self) -> None:
        if self._killed.done():
            self._tell_once(f"{self._name} is KILLED, so the run ends")
        elif self._jvm.ending:
            raise self._jvm.ending
        elif self._is_paused():
            self._tell_once(f"{self._name} is {self._eis_state}, and the run waits for it to go on")

    def busy(self) -> bool:
        is_expected = self._living or not self._had_agents  # an entity may be yet to come
        is_recent = time.monotonic() < self._last_activity + self.java_quiet_seconds
        return bool(is_expected) and (is_recent or self._is_paused())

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
