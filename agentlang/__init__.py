"""A small, fast interpreter for the BDI agent languages 2APL and GOAL.

The names in `__all__` are the public interface, with the classes of the bundled worlds. All else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from agentlang import native

native.use_if_current()

if TYPE_CHECKING:
    from agentlang.analysis.why.explanation import Explanation
    from agentlang.api.agent import Agent
    from agentlang.api.loading import load, load_text
    from agentlang.api.system import System
    from agentlang.errors import AgentlangError, CacheMismatchError, LoadError, RunError
    from agentlang.experiments.running import experiment
    from agentlang.runtime.reporting.trace import TraceEvent
    from agentlang.terms.values import Value
    from agentlang.world.actions import ActionFailed, action
    from agentlang.world.environment import Environment, SimultaneousEnvironment
    from agentlang.world.memo.cached_blocks import cached
    from agentlang.world.parameters import Parameter

__all__ = [
    "ActionFailed",
    "Agent",
    "AgentlangError",
    "CacheMismatchError",
    "Environment",
    "Explanation",
    "LoadError",
    "Parameter",
    "RunError",
    "SimultaneousEnvironment",
    "System",
    "TraceEvent",
    "Value",
    "action",
    "cached",
    "experiment",
    "load",
    "load_text",
]

# Imported on first use, so that a command starts Prolog only if it needs to.
_HOMES = {
    "analysis.why.explanation": ("Explanation",),
    "api.agent": ("Agent",),
    "api.loading": ("load", "load_text"),
    "api.system": ("System",),
    "experiments.running": ("experiment",),
    "world.actions": ("ActionFailed", "action"),
    "world.environment": ("Environment", "SimultaneousEnvironment"),
    "world.memo.cached_blocks": ("cached",),
    "world.parameters": ("Parameter",),
    "errors": ("AgentlangError", "CacheMismatchError", "LoadError", "RunError"),
    "runtime.reporting.trace": ("TraceEvent",),
    "terms.values": ("Value",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"agentlang.{module}"), name)
        raise AttributeError(f"module 'agentlang' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
