"""An experiment from start to end, for the command and for Python."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from itertools import groupby, islice
from numbers import Integral
from os import PathLike, fspath
from pathlib import Path
from typing import NamedTuple, Unpack

from agentlang.api.loading import RunOptions, checked_options
from agentlang.errors import LoadError
from agentlang.experiments.design import Design
from agentlang.experiments.plan import Plan, parse_measure
from agentlang.experiments.progress import Progress
from agentlang.experiments.results import Results, Row
from agentlang.experiments.results_file import ResultsFile
from agentlang.experiments.summary import Table, summary
from agentlang.experiments.workers import Workers, local_cores, on_ranks, run_locally
from agentlang.prolog import engine
from agentlang.runtime.options import MOST_RUNS


class Conduct(NamedTuple):
    """How an experiment is carried out, which does not affect its rows."""

    seeds: Sequence[int]
    choose_file: Callable[[Design], Path | None]
    jobs: int | None
    mpi: bool
    verbose: bool


def experiment(
    program: str | PathLike[str] | Iterable[str | PathLike[str]],
    *,
    seeds: Iterable[int] = range(10),
    parameters: Mapping[str, object] | None = None,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    mpi: bool = False,
    max_rounds: int | None = None,
    verbose: bool = False,
    world: str | PathLike[str] | None = None,
    test: str | PathLike[str] | None = None,
    strict: bool = False,
    time_limit: float | None = None,
    measures: Iterable[str] = (),
    record: str | PathLike[str] | None = None,
    **options: Unpack[RunOptions],
) -> list[Row]:
    """Runs one or more programs for each seed and each combination of the parameters, and gives a row for each run.

    A parameter with a list, range or array of values is swept. With `out` the rows are kept in that CSV file, and those
    that it has already are not run again. `verbose` prints progress and the means. With `mpi`, only rank 0 gets rows.
    The keywords from `world` on are the options of the command.
    """
    listed = list(islice(seeds, MOST_RUNS + 1))
    if not all(isinstance(seed, Integral) for seed in listed):
        raise TypeError("seeds are whole numbers")
    for name, number, least in (("jobs", jobs, 1), ("max_rounds", max_rounds, 0)):
        if number is not None and not (isinstance(number, Integral) and number >= least):
            raise ValueError(f"{name} is a whole number of at least {least}, not {number!r}")
    sweeps = {
        key: list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes | Mapping) else [given]
        for key, given in (parameters or {}).items()
    }
    limit = None if max_rounds is None else int(max_rounds)
    plan = Plan(
        [fspath(each) for each in ([program] if isinstance(program, str | PathLike) else program)],
        sweeps,
        checked_options(options, RunOptions.__annotations__)._replace(keep_prints=False, max_rounds=limit),
        _path(world),
        _path(test),
        strict,
        None if time_limit is None else float(time_limit),
        [parse_measure(each) for each in ([measures] if isinstance(measures, str) else measures)],
        _path(record),
    )
    table = run_experiment(
        plan, Conduct(list(map(int, listed)), lambda _: _path(out), jobs and int(jobs), mpi, verbose)
    )
    return [row for group in table.groups for row in group] if table else []


def _path(given: str | PathLike[str] | None) -> Path | None:
    return None if given is None else Path(given)


def run_experiment(plan: Plan, how: Conduct) -> Table | None:
    """With MPI, only rank 0 gets the table."""

    def make_design() -> Design:
        if how.mpi and how.jobs:
            raise LoadError("with MPI the ranks are the workers, so there is no number of jobs to give")
        given = (("program", plan.programs), ("seed", how.seeds), *plan.sweeps.items())
        if empty := [name for name, values in given if not values]:
            raise LoadError(f"there is nothing to run, since no {empty[0]} is given")
        with engine.locked():
            return Design(plan)

    if not how.mpi:
        design = make_design()
        return _conduct(design, partial(run_locally, design, how.jobs or local_cores()), how)
    with on_ranks(make_design) as first_rank:
        return _conduct(*first_rank, how) if first_rank else None


def _conduct(design: Design, workers: Workers, how: Conduct) -> Table:
    trials, path, plan = design.trials(how.seeds), how.choose_file(design), design.plan
    if plan.record:
        try:
            plan.record.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise LoadError(f"cannot make the folder {plan.record}: {error.strerror}") from None
    try:
        with ExitStack() as stack:
            results = stack.enter_context(closing(ResultsFile(design, path, trials) if path else Results(design)))
            missing = [trial for trial in trials if trial not in results.cells]
            progress = Progress(len(trials), len(trials) - len(missing)) if how.verbose else None
            if progress:
                stack.callback(progress.close)
            for trial, outcome in stack.enter_context(closing(workers(missing))):
                results.add(trial, outcome)
                if progress:
                    progress.count(design.describe(trial), outcome)
    except KeyboardInterrupt:
        if how.verbose and path:
            print(
                f"Interrupted. The finished runs are in {path}; the same command goes on from there.", file=sys.stderr
            )
        raise
    rows = results.rows(trials)
    groups = [[rows[trial] for trial in group] for _, group in groupby(rows, lambda trial: trial.setting)]
    measures = [each.name for each in plan.measures]
    table = Table(results.keys, groups, plan.compares, bool(plan.test), measures, results.column("messages"))
    if how.verbose:
        print(*summary(table, shutil.get_terminal_size((120, 24)).columns), sep="\n")
        if path:
            print(f"The rows are in {path}.")
        if results.other_rows:
            print(
                f"It also keeps {len(results.other_rows):,} of other programs or spellings, which are not counted here."
            )
    return table
