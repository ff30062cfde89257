"""agentlang experiment."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from agentlang import files
from agentlang.cli.output import Exit
from agentlang.errors import LoadError
from agentlang.experiments.design import Design
from agentlang.experiments.plan import Plan, parse_measure
from agentlang.experiments.plot import check_can_plot, plot
from agentlang.experiments.running import Conduct, run_experiment
from agentlang.mpi.network import is_first_rank
from agentlang.runtime.options import Options


def conduct(options: Options, given: Mapping[str, Any]) -> int:
    """`given` has the command's arguments by name."""
    pairs = given["parameters"]
    plan = Plan(
        sweeps={key: [value for other, value in pairs if other == key] for key, _ in pairs},
        options=options,
        measures=list(map(parse_measure, given["measures"])),
        **{name: given[name] for name in ("programs", "world", "test", "strict", "time_limit", "record")},
    )
    how = Conduct(
        given["seeds"], lambda design: given["out"] or _default_file(design), given["jobs"], given["mpi"], True
    )
    try:
        if given["plot"]:
            check_can_plot(given["plot"])
        elif given["plot_column"]:
            raise LoadError("--plot-column applies to a plot, and there is no --plot")
        table = run_experiment(plan, how)
    except LoadError:
        if how.mpi and not is_first_rank():
            return Exit.DONE
        raise
    if table and given["plot"]:
        plot(table, given["plot_column"], given["plot"])
        print(f"The plot is in {given['plot']}.")
    rows = [row for rows in table.groups for row in rows] if table else []
    has_failed = any(row["error"] or (plan.test and row["verdict"] == "failed") for row in rows)
    return Exit.FAILED if has_failed else Exit.DONE


def _default_file(design: Design) -> Path:
    if design.plan.compares:
        return Path(f"programs-{design.identity}.csv")
    [program] = design.programs
    path = files.as_given(Path(program.name))
    name = path.resolve().parent.name if path.stem == "main" else path.resolve().stem
    paths = [Path(f"{name}-{fingerprint}.csv") for fingerprint in program.fingerprints]
    return next(filter(Path.exists, paths), paths[0])
