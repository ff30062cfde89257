"""An experiment from start to end, for the command and for Python."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import ExitStack, closing
from functools import partial
from itertools import groupby, islice
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import Unpack

from agentlang.api.loading import RunOptions, checked_options
from agentlang.errors import LoadError
from agentlang.experiments.cells import parameter_cell
from agentlang.experiments.design import MOST_RUNS, Design, Trial
from agentlang.experiments.progress import Progress
from agentlang.experiments.results import Results, ResultsFile, Row
from agentlang.experiments.summary import summary
from agentlang.experiments.workers import Workers, local_cores, on_ranks, run_locally
from agentlang.prolog import engine
from agentlang.runtime.options import Options


def experiment(
    program: str | PathLike[str],
    *,
    seeds: Iterable[int] = range(10),
    parameters: Mapping[str, object] | None = None,
    out: str | PathLike[str] | None = None,
    jobs: int | None = None,
    mpi: bool = False,
    max_rounds: int | None = None,
    verbose: bool = False,
    **options: Unpack[RunOptions],
) -> list[Row]:
    """Runs a program for each seed and each combination of the parameters, and gives a row for each run.

    A parameter with a list, range or array of values is swept. With `out` the rows are kept in that CSV file, and those
    that it has already are not run again. `verbose` prints progress and the means. With `mpi`, only rank 0 gets rows.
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
    return run_experiment(
        Path(program),
        sweeps,
        checked_options(options, RunOptions.__annotations__),
        None if max_rounds is None else int(max_rounds),
        list(map(int, listed)),
        lambda design: None if out is None else Path(out),
        jobs=jobs and int(jobs),
        mpi=mpi,
        verbose=verbose,
    )


def run_experiment(
    program: Path,
    sweeps: Mapping[str, Sequence[object]],
    options: Options,
    max_rounds: int | None,
    seeds: Sequence[int],
    choose_file: Callable[[Design], Path | None],
    *,
    jobs: int | None,
    mpi: bool,
    verbose: bool,
) -> list[Row]:
    def make_design() -> Design:
        if mpi and jobs:
            raise LoadError("with MPI the ranks are the workers, so there is no number of jobs to give")
        if empty := [name for name, values in (("seed", seeds), *sweeps.items()) if not values]:
            raise LoadError(f"there is nothing to run, since no {empty[0]} is given")
        distinct = {
            key: list({parameter_cell(each): each for each in values}.values()) for key, values in sweeps.items()
        }
        with engine.locked():
            return Design(program, distinct, options._replace(keep_prints=False, max_rounds=max_rounds), max_rounds)

    if not mpi:
        design = make_design()
        return _conduct(design, partial(run_locally, design, jobs or local_cores()), seeds, choose_file, verbose)
    with on_ranks(make_design) as first_rank:
        return _conduct(*first_rank, seeds, choose_file, verbose) if first_rank else []


def _conduct(
    design: Design, workers: Workers, seeds: Sequence[int], choose_file: Callable[[Design], Path | None], verbose: bool
) -> list[Row]:
    trials, path = design.trials(seeds), choose_file(design)
    try:
        with ExitStack() as stack:
            results = stack.enter_context(closing(ResultsFile(design, path) if path else Results(design)))
            missing = [trial for trial in trials if trial not in results.cells]
            progress = Progress(len(trials), len(trials) - len(missing)) if verbose else None
            if progress:
                stack.callback(progress.close)
            for trial, outcome in stack.enter_context(closing(workers(missing))):
                results.add(trial, outcome)
                if progress:
                    progress.count(_describe(design, trial), outcome)
    except KeyboardInterrupt:
        if verbose and path:
            print(
                f"Interrupted. The finished runs are in {path}; the same command goes on from there.", file=sys.stderr
            )
        raise
    rows = results.rows(trials)
    if verbose:
        groups = [[rows[trial] for trial in group] for _, group in groupby(rows, lambda trial: trial.setting)]
        print(*summary(results.parameters, groups, shutil.get_terminal_size((120, 24)).columns), sep="\n")
        if path:
            print(f"The rows are in {path}.")
    return list(rows.values())


def _describe(design: Design, trial: Trial) -> str:
    return ", ".join(
        [f"seed {trial.seed}", *(f"{key}={value}" for key, value in design.settings[trial.setting].items())]
    )
