"""Compiles the core with mypyc: `python scripts/compile_core.py`. It is also the wheel's build hook.

If compiling fails, agentlang runs from its source, and this says so.
"""

from __future__ import annotations

import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from importlib import metadata
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PACKAGE = Path(__file__).parent.parent / "agentlang"
NATIVE = runpy.run_path(str(PACKAGE / "native.py"))

# What a cycle runs. Compiled code has no check on recursion, so the walks over syntax trees stay out. So does all that
# users subclass, and whatever an interpreted class inherits from must stay out with it.
COMPILED = """
    limits terms/flat terms/model terms/unify terms/values
    compiler/frames compiler/sites compiler/apl/steps compiler/goal/rules compiler/goal/semantics
    prolog/database prolog/running prolog/wire prolog/writes
    cache/answers cache/fact_cache cache/flag_cache cache/flags cache/query cache/tables
    knowledge/belief_base knowledge/callbacks knowledge/goal_base knowledge/goal_checks knowledge/inbox
    analysis/timing knowledge/memo knowledge/mental_state knowledge/open_terms knowledge/prover
    knowledge/queries knowledge/solver knowledge/writer
    runtime/agent runtime/clock runtime/mail runtime/worlds/percepts runtime/platform runtime/population
    runtime/rounds/loop runtime/scheduler
    runtime/worlds/world recordings/stored_terms recordings/tape recordings/worlds
    runtime/apl/agent runtime/apl/conditions runtime/apl/cycle runtime/apl/goal_rules runtime/apl/module
    runtime/apl/plan runtime/apl/steps
    runtime/goal/actions runtime/goal/agent runtime/goal/conditions runtime/goal/modules runtime/goal/perception
    runtime/goal/roster runtime/goal/state
"""
_LIBRARY = "agentlang_core__mypyc"

_SETUP = """
import os, sys
from concurrent.futures import ThreadPoolExecutor
from mypyc.build import mypycify
from setuptools import setup
from setuptools.command.build_ext import build_ext

class OnAllCores(build_ext):
    def build_extensions(self):
        compile = self.compiler.compile
        def compile_each(sources, **options):
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return [each for objects in pool.map(lambda c: compile([c], **options), sources) for each in objects]
        self.compiler.compile = compile_each
        super().build_extensions()

options = ["--config-file=", "--ignore-missing-imports", "--follow-imports=silent", "--no-site-packages"]
modules = mypycify(options + sys.argv[1:], opt_level="2", debug_level="0", multi_file=True, group_name="agentlang_core")
for module in modules if os.name == "posix" else ():  # a new compiler may warn of something new
    module.extra_compile_args = [*module.extra_compile_args, "-Wno-error"]
setup(name="core", packages=[], ext_modules=modules, cmdclass={"build_ext": OnAllCores},
      script_args=["-q", "build_ext", "--build-lib", "built", "--parallel", str(os.cpu_count())])
"""


def outcome_in(folder: Path) -> str | None:
    """Of compiling the present source, if that was tried."""
    stamp = folder / NATIVE["STAMP"]
    lines = stamp.read_text().splitlines() if stamp.exists() else []
    return lines[1] if lines[:1] == [NATIVE["source_checksum"]()] else None


def compile_into(folder: Path) -> bool:
    print("Compiling the core with mypyc (about a minute)...", file=sys.stderr)
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        shutil.copytree(PACKAGE, scratch / "agentlang", ignore=shutil.ignore_patterns("_native", "__pycache__"))
        stamp = [NATIVE["source_checksum"](str(scratch / "agentlang"))]
        files = [f"agentlang/{module}.py" for module in COMPILED.split()]
        build = subprocess.run([sys.executable, "-c", _SETUP, *files], cwd=scratch, capture_output=True, text=True)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        if build.returncode:
            stamp.append("compiling failed")
            print((build.stdout + build.stderr)[-3000:], file=sys.stderr)
            print("Compiling failed, so agentlang will run from its source, at about half the speed.", file=sys.stderr)
        else:
            stamp += ["compiled", _LIBRARY, *(file.removesuffix(".py").replace("/", ".") for file in files)]
            for path in (scratch / "built").rglob("*.*"):
                shutil.copy(path, folder / str(path.relative_to(scratch / "built")).replace(os.sep, "."))
        (folder / NATIVE["STAMP"]).write_text("\n".join(stamp))
    return not build.returncode


class Hook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # a checkout is compiled by `make run`
            return
        if os.environ.get("AGENTLANG_COMPILED") == "0":  # asks for the pure wheel
            return
        folder = PACKAGE / "_native"
        if outcome_in(folder) != "compiled":
            self._scratch = tempfile.TemporaryDirectory()
            compile_into(folder := Path(self._scratch.name, "_native"))
        build_data["force_include"][str(folder)] = "agentlang/_native"
        for notice in metadata.files("mypy") or ():  # the compiled core holds mypyc's runtime
            if notice.parts[-2:] == ("licenses", "LICENSE") and notice.parts[0].endswith(".dist-info"):
                build_data["extra_metadata"][str(notice.locate())] = "mypyc-LICENSE.txt"
        build_data.update(pure_python=False, infer_tag=True)


if __name__ == "__main__":
    outcome, source_will_do = outcome_in(PACKAGE / "_native"), "--or-source" in sys.argv
    if outcome != "compiled" and not (outcome and source_will_do):
        sys.exit(0 if compile_into(PACKAGE / "_native") or source_will_do else 1)
