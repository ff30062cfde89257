"""The commands and their options. Each imports its own work, so that none pays for another's start-up."""

from __future__ import annotations

import errno
import gc
import io
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import click

from agentlang.cache.modes import MODES
from agentlang.cache.settings import CacheSettings
from agentlang.cache.tables import POLICIES
from agentlang.cli.output import Exit, diagnose
from agentlang.cli.trace_filter import KINDS, TraceFilter
from agentlang.errors import AgentlangError, LoadError
from agentlang.runtime.options import LARGEST_COUNT, MOST_RUNS, Options, check_run_count

if TYPE_CHECKING:
    from agentlang.cli.opening import Request

Command = TypeVar("Command", bound=Callable[..., Any])

_DEFAULTS = Options()
_COMMAND_LINE = click.core.ParameterSource.COMMANDLINE


def _pairs(given: tuple[str, ...]) -> list[tuple[str, str]]:
    if wrong := [each for each in given if "=" not in each]:
        raise click.BadParameter(f"write KEY=VALUE, not {wrong[0]}")
    return [(key, value) for key, _, value in (each.partition("=") for each in given)]


def _param(convert: Callable[[list[tuple[str, str]]], object], help: str) -> Callable[[Command], Command]:
    return click.option(
        "--param",
        "parameters",
        multiple=True,
        metavar="KEY=VALUE",
        callback=lambda context, option, given: convert(_pairs(given)),
        help=help,
    )


def _count(name: str, default: int | None, help: str, least: int = 1) -> Callable[[Command], Command]:
    def in_range(context: click.Context, option: click.Parameter, given: int | None) -> int | None:
        if given is not None and not least <= given <= LARGEST_COUNT:  # click's IntRange would print that in the help
            raise click.BadParameter(f"it must be at least {least}" if given < least else "it is too large")
        return given

    return click.option(name, type=int, callback=in_range, default=default, metavar="N", help=help)


_PROGRAM = click.argument("program", type=click.Path(path_type=Path, readable=False))
_SEED = click.option("--seed", type=int, default=0, metavar="N", help="The seed of all randomness (default 0).")
_PARAM = _param(dict, "Set an environment parameter.")
_JAVA = click.option("--java", is_flag=True, help="Run the program's jar, even where a bundled world stands in for it.")
_CACHE = click.option(
    "--cache",
    type=click.Choice(list(MODES)),
    default=_DEFAULTS.cache.mode,
    show_default=True,
    help="When an answer is reused.",
)
_REALTIME = click.option("--realtime", is_flag=True, help="Use the wall clock for timers, not simulated time.")
_FILE = click.Path(dir_okay=False, path_type=Path)
_TRACE_FILE = click.option("--trace-file", type=_FILE, help="Write the trace as JSON Lines.")
_STRICT = click.option(
    "--strict", is_flag=True, help="Fail a test whose condition was not asked, or whose agent never acted."
)
_RECORD = click.option("--record", type=_FILE, help="Write a recording, which step and why open.")
_RECORDED = (
    "seed",
    "parameters",
    "java",
    "max_inferences",
    "cache",
    "cache_size",
    "eviction",
    "verify_cache",
    "realtime",
)
_ROUNDS = re.compile(r"([0-9]{1,18})?(\.\.)?([0-9]{1,18})?")
_SEEDS = re.compile(r"\s*(-?[0-9]{1,40})\s*(?:\.\.\s*(-?[0-9]{1,40})\s*)?")


def _seeds(context: click.Context, option: click.Parameter, text: str | None) -> list[int] | None:
    seeds: list[int] = []
    for part in [] if text is None else text.split(","):
        match = _SEEDS.fullmatch(part)
        if not (match and (span := range(int(match[1]), int(match[2] or match[1]) + 1))):
            raise LoadError(f"--seeds takes whole numbers and rising ranges, such as 0..99 or 1,5,8..12, not {text}")
        seeds += span[: MOST_RUNS + 1]
        check_run_count(len(seeds))
    return list(dict.fromkeys(seeds)) or None


def _round_range(context: click.Context, option: click.Parameter, given: str | None) -> range | None:
    if given is None:
        return None
    match = _ROUNDS.fullmatch(given.strip())
    if not (match and given.strip(" .")) or not (
        rounds := range(int(match[1] or 0), int(match[3] or (LARGEST_COUNT if match[2] else match[1])) + 1)
    ):
        raise click.BadParameter("write a round or a rising range, such as 12, 10..20 or 100..")
    return rounds


def _request(program: Path, given: dict[str, Any], *, keep_prints: bool) -> Request:
    from agentlang.cli.opening import Request

    context = click.get_current_context()
    typed = [each for each in context.command.params if context.get_parameter_source(each.name or "") is _COMMAND_LINE]
    settings = tuple(each.opts[0] for each in typed if each.name in _RECORDED)
    return Request(program, _options(given, keep_prints=keep_prints), given["parameters"], settings)


def _run_options(command: Command) -> Command:
    return _SEED(_PARAM(_options_of_each_run(command)))


def _options_of_each_run(command: Command) -> Command:
    cache = _DEFAULTS.cache
    options = (
        _JAVA,
        _count("--max-rounds", None, "Stop after this many rounds.", least=0),
        _count("--max-inferences", _DEFAULTS.max_inferences, "The limit for one query (default 100 million)."),
        _count("--cache-size", cache.size, f"Answers kept per query and agent (default {cache.size})."),
        click.option(
            "--eviction",
            type=click.Choice(list(POLICIES)),
            default=cache.eviction,
            show_default=True,
            help="Which answer gives way.",
        ),
        click.option(
            "--verify-cache", is_flag=True, help="Recompute every hit and skipped rule, and stop at a difference."
        ),
    )
    for option in reversed(options):
        command = option(command)
    return command


def _options(given: dict[str, Any], *, keep_prints: bool) -> Options:
    cache = CacheSettings(
        given.get("cache", _DEFAULTS.cache.mode), given["cache_size"], given["eviction"], given["verify_cache"]
    )
    seed, realtime = given.get("seed", 0), given.get("realtime", False)
    return Options(cache, seed, given["max_inferences"], realtime, keep_prints, given["java"], given["max_rounds"])


def _show_version(context: click.Context, option: click.Parameter, wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        from agentlang import native

        print(f"agentlang {version('agentlang')}", flush=True)
        from agentlang.prolog import engine

        print("janus {}\nSWI-Prolog {}".format(*engine.versions()))
        print(f"core: {native.status}")
        context.exit()


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.option(
    "--version", is_flag=True, expose_value=False, is_eager=True, callback=_show_version, help="Show the versions."
)
def commands() -> None:
    """Run 2APL and GOAL agents.

    A PROGRAM is a .2apl, .mas or .mas2g file, or a folder that holds one system.

    \b
    Example:
      agentlang new mine --from blocks
      agentlang run mine
    """


@commands.command()
@_PROGRAM
@_run_options
@_CACHE
@_REALTIME
@click.option("--stats", is_flag=True, help="Show hits and misses for each query.")
@click.option("--trace", is_flag=True, help="Tell what happens in each cycle.")
@_TRACE_FILE
@click.option(
    "--trace-agent", "agents", multiple=True, metavar="NAME", help="Trace only this agent. It may be repeated."
)
@click.option(
    "--trace-kind",
    "kinds",
    multiple=True,
    type=click.Choice(KINDS),
    metavar="KIND",
    help="Trace only events of this kind, such as send.",
)
@click.option("--trace-rounds", "rounds", callback=_round_range, metavar="A..B", help="Trace only these rounds.")
@click.option("--mermaid", type=_FILE, help="Write the messages as a sequence diagram.")
@click.option("--profile", is_flag=True, help="Show what each rule and predicate costs.")
@_RECORD
@click.option("--json", "as_json", is_flag=True, help="Print only the final report, as JSON.")
@click.option("--mpi", is_flag=True, help="Split the agents over the ranks of mpiexec.")
def run(program: Path, **given: Any) -> int:
    """Run a program until it is idle, or repeat a recording.

    \b
    Example:
      agentlang run mine --param blocks=20 --seed 3 --stats
    """
    from agentlang.cli.commands.run import Extras, run_program

    chosen = given["trace_filter"] = TraceFilter(given["agents"], given["kinds"], given["rounds"])
    given["trace"] |= chosen != TraceFilter() and not (given["trace_file"] or given["mermaid"])
    extras = Extras(**{name: given[name] for name in Extras._fields})
    return run_program(_request(program, given, keep_prints=extras.as_json), extras)


@commands.command()
@_PROGRAM
@_run_options
@_CACHE
@_REALTIME
@_TRACE_FILE
@_count("--at", None, "Open after this round.", least=0)
@click.option(
    "--break",
    "breakpoints",
    multiple=True,
    metavar="WHERE",
    help="Pause at FILE:LINE, 'round N', 'message TERM' or 'action TERM', or when a QUERY becomes true.",
)
def step(program: Path, breakpoints: tuple[str, ...], trace_file: Path | None, at: int | None, **given: Any) -> int:
    """Step through a program or a recording in the terminal.

    \b
    Example:
      agentlang step mine --break "on(b2, b1)"
    """
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise LoadError(
            f"the stepper needs a terminal; for the same account as text, use: agentlang run {program} --trace"
        )
    from agentlang.cli.stepper.app import step_program

    return step_program(_request(program, given, keep_prints=False), breakpoints, trace_file, at)


@commands.command()
@_PROGRAM
@click.argument("query", required=False)
@click.option("--action", metavar="ACTION", help="Say when and why it was done, or why never.")
@click.option("--agent", metavar="NAME", help="Whom to ask (default: the first to which the question applies).")
@_count("--at", None, "Ask after this round, and not at the end.", least=0)
@_count("--depth", None, "Open the whole tree to this depth.")
@click.option("--json", "as_json", is_flag=True, help="Print the tree as JSON.")
@_run_options
@_CACHE
@_REALTIME
def why(program: Path, **given: Any) -> int:
    """Explain why a query holds or fails, in a program or a recording.

    With neither a QUERY nor an --action, it explains why the agents have come to a stop.

    \b
    Example:
      agentlang why mine "tower([b2, b1])" --at 20
    """
    from agentlang.cli.commands.why import Inquiry, explain_run

    inquiry = Inquiry(**{name: given[name] for name in Inquiry._fields})
    return explain_run(_request(program, given, keep_prints=False), inquiry)


@commands.command()
@click.argument("tests", metavar="FILE_OR_FOLDER", type=click.Path(path_type=Path, readable=False))
@_run_options
@_CACHE
@_REALTIME
@click.option("--seeds", callback=_seeds, metavar="SEEDS", help="Run each test on these seeds, such as 0..4 or 1,5,8.")
@_STRICT
@click.option("--record", type=_FILE, help="Keep a recording of the first run that fails, or else of the last.")
@click.option("--trace", is_flag=True, help="Tell what happens in each cycle.")
@click.option("--json", "as_json", is_flag=True, help="Print the verdicts as JSON.")
def test(tests: Path, **given: Any) -> int:
    """Run a GOAL .test2g file, or all those under a folder.

    \b
    Example:
      agentlang new mine --from blocks-goal
      agentlang test mine --seeds 0..4
    """
    from agentlang.cli.commands.test import Testing, run_tests

    if given["seeds"] and click.get_current_context().get_parameter_source("seed") is _COMMAND_LINE:
        raise LoadError("give --seed or --seeds, and not both")
    given["options"] = _options(given, keep_prints=False)
    return run_tests(tests, Testing(**{name: given[name] for name in Testing._fields}))


@commands.command()
@click.argument("programs", metavar="PROGRAM...", nargs=-1, required=True)
@click.option(
    "--seeds", default="0..9", callback=_seeds, metavar="SEEDS", help="Such as 0..99 or 1,5,8 (default 0..9)."
)
@_param(list, "Set an environment parameter. Repeat a key to sweep it.")
@click.option("--world", type=_FILE, help="Give every program the environment of this .mas2g or .mas file.")
@click.option("--test", type=_FILE, help="Apply this .test2g file to every program, for a column verdict.")
@_STRICT
@click.option("--time-limit", type=float, metavar="SECONDS", help="End a run after this long, whatever it does.")
@click.option(
    "--measure",
    "measures",
    multiple=True,
    metavar="NAME=QUERY",
    help="Add a column from the final beliefs. NAME=AGENT:QUERY asks that agent.",
)
@click.option("--out", type=click.Path(path_type=Path), metavar="FILE.csv", help="Keep the rows here, or add to them.")
@click.option("--plot", type=_FILE, metavar="FILE.svg", help="Draw a column by program and swept parameter.")
@click.option("--plot-column", metavar="NAME", help="Which (default: the first measure, the verdict, or rounds).")
@click.option(
    "--record", type=click.Path(path_type=Path), metavar="FOLDER", help="Keep a recording of each failed run."
)
@_count("--jobs", None, "Runs at a time (default: one for each core).")
@click.option("--mpi", is_flag=True, help="Spread the runs over the ranks of mpiexec.")
@_options_of_each_run
@_CACHE
@_REALTIME
def experiment(**given: Any) -> int:
    """Run one or more programs for each seed and combination of parameters.

    \b
    Example:
      agentlang experiment mine --seeds 0..99 --param blocks=10 --param blocks=20 --out mine.csv
      agentlang experiment class/* --world exam.mas2g --test exam.test2g --time-limit 20 --seeds 0..4
    """
    from agentlang.cli.commands.experiment import conduct

    return conduct(_options(given, keep_prints=False), given)


@commands.command()
@_PROGRAM
@_PARAM
@_JAVA
@click.option("--json", "as_json", is_flag=True, help="Print the errors and warnings as JSON.")
def check(program: Path, parameters: dict[str, str], java: bool, as_json: bool) -> int:
    """Report errors and likely slips, without running.

    It also takes a .mod2g, .act2g, .pl or .goal file, and checks the system that uses it, or else the file alone.

    \b
    Example:
      agentlang check mine
    """
    from agentlang.cli.commands.check import check_program

    return check_program(program, parameters, java=java, as_json=as_json)


@commands.command()
@click.option("--stdio", is_flag=True, expose_value=False, hidden=True)  # many editors add it
def lsp() -> int:
    """Serve an editor, as a language server on standard input and output.

    \b
    Example:
      agentlang lsp
    """
    from importlib.util import find_spec

    if not find_spec("pygls"):
        raise LoadError("the language server needs the extra lsp; install it with: pip install pygls")
    from agentlang.lsp.server import serve

    serve()
    return Exit.DONE


@commands.command()
@_PROGRAM
@click.option("--dot", is_flag=True, help="Print the graph for Graphviz.")
def deps(program: Path, dot: bool) -> int:
    """Show what each query depends on, and which updates invalidate it.

    \b
    Example:
      agentlang deps mine --dot | dot -Tsvg > deps.svg
    """
    from agentlang.cli.commands.deps import show_dependencies

    show_dependencies(program, dot=dot)
    return Exit.DONE


@commands.command()
@_PROGRAM
@_run_options
@_count("--repeat", 3, "Runs per mode, of which the median counts (default 3).")
@click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON.")
def bench(program: Path, repeat: int, as_json: bool, **given: Any) -> int:
    """Run a program under each cache mode, side by side.

    \b
    Example:
      agentlang bench mine --param blocks=100
    """
    from agentlang.cli.commands.bench import bench_program

    return bench_program(
        program, _options(given, keep_prints=True), given["parameters"], given["max_rounds"], repeat, as_json=as_json
    )


@commands.command()
@click.argument("folder", required=False, type=click.Path(path_type=Path))
@click.option("--from", "example", metavar="EXAMPLE", help="The example to copy. Without it, they are listed.")
def new(folder: Path | None, example: str | None) -> int:
    """Copy a bundled example to start from. Nothing is ever overwritten.

    \b
    Example:
      agentlang new mine --from blocks
    """
    from agentlang.cli.commands.examples import copy_example, list_examples

    if example is None:
        list_examples(folder)
    else:
        copy_example(example, folder or Path(example))
    return Exit.DONE


def main() -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # Windows would write a pipe or a file in its old code page, which lacks most letters.
            in_utf_8 = sys.platform == "win32" and "PYTHONIOENCODING" not in os.environ
            stream.reconfigure(encoding="utf-8" if in_utf_8 else None, errors="backslashreplace")
    try:
        status = _invoke()
        sys.stdout.flush()
    except OSError as error:
        is_pipe_closed = isinstance(error, BrokenPipeError) or (
            sys.platform == "win32" and error.errno == errno.EINVAL and not error.filename
        )
        if not is_pipe_closed:
            diagnose(AgentlangError(f"{error.filename or 'cannot write'}: {error.strerror}"))
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit would fail again
        status = Exit.DONE if is_pipe_closed else Exit.BAD_INPUT
    return status


def _invoke() -> int:
    try:
        with commands.make_context("agentlang", sys.argv[1:]) as context:
            if sys.argv[1:2] != ["run"]:
                gc.enable()
            return int(commands.invoke(context))
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.ClickException as error:
        error.show()
        return Exit.BAD_INPUT
    except AgentlangError as error:
        diagnose(error)
        return Exit.BAD_INPUT if isinstance(error, LoadError) else Exit.FAILED
    except KeyboardInterrupt:
        return Exit.INTERRUPTED
