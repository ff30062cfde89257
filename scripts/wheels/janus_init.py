"""janus, starting the SWI-Prolog that lies beside it. This file replaces janus's own __init__.py."""

import os

from janus_swi import _swipl
from janus_swi.janus import *  # noqa: F403

_folder = os.path.dirname(__file__)
_swipl.initialize(
    "swipl", f"--home={os.path.join(_folder, 'swipl')}", "-g", "true", "-p", f"library={_folder}", "--no-signals"
)
