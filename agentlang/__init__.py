"""A small, fast interpreter for the BDI agent languages 2APL and GOAL."""

from agentlang.environments.actions import ActionFailed, action
from agentlang.environments.base import Environment
from agentlang.environments.parameters import Parameter

__all__ = ["ActionFailed", "Environment", "Parameter", "action"]
