import ctypes
import sys

import pytest

from agentlang import LoadError
from agentlang.environments.java import tools
from tests.java.building import build_2apl_jars, build_eis_jars


@pytest.fixture(scope="session")
def _java():
    try:
        tools.find_tool("javac")
    except LoadError:
        pytest.skip("there is no JDK to build and run jars with")
    if sys.platform == "win32":  # else javac starts Wine's desktop, which keeps javac's pipes open
        ctypes.windll.user32.GetDesktopWindow()


@pytest.fixture(scope="session")
def jars(_java, tmp_path_factory):
    return build_2apl_jars(tmp_path_factory.mktemp("jars"))


@pytest.fixture(scope="session", params=["0.2", "0.5", "0.7"])
def eis(request, _java, tmp_path_factory):
    return request.param, build_eis_jars(tmp_path_factory.mktemp("eis"), request.param)
