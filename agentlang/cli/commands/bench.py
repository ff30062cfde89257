"""agentlang bench."""

from __future__ import annotations

import json
import sys
from collections.abc import Mapping
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

from agentlang.analysis.benchmarking import Trial, compare
from agentlang.cli.output import Exit, counted, diagnose
from agentlang.cli.tables import print_table
from agentlang.compiler.loading import compile_path
from agentlang.errors import AgentlangError
from agentlang.runtime.options import Options

_SHORT_RUN = 0.05


def bench_program(
    program: Path,
    options: Options,
    parameters: Mapping[str, str],
    max_rounds: int | None,
    repeat: int,
    *,
    as_json: bool,
) -> int:
    if max_rounds is None and sys.stderr.isatty():
        print("Running each mode to the end; a program that never ends needs --max-rounds.", file=sys.stderr)
    with redirect_stdout(sys.stderr):
        result = compare(Trial(compile_path(program), options, parameters, max_rounds), repeat)
    if as_json:
        print(json.dumps(result))
    else:
        _show(result)
    problems = result["errors"] + ["the run is stuck; agentlang run says where"] * (result["stopped"] == "stuck")
    problems += [
        f"the run with {mode} differs from off" for mode, row in result["modes"].items() if not row["same_as_off"]
    ]
    for problem in problems:
        diagnose(AgentlangError(problem))
    return Exit.FAILED if problems else Exit.DONE


def _show(result: dict[str, Any]) -> None:
    rows = [
        (
            mode,
            f"{row['seconds']:.4f}",
            round(row["cycles_per_second"]),
            row["computed"],
            f"{row['h']:.0%}",
            "" if row["p"] is None else f"{row['p']:.0%}",
            f"{row['predicted_gain']:.2f}",
            f"{row['gain']:.2f}",
        )
        for mode, row in result["modes"].items()
    ]
    print_table(("mode", "seconds", "cycles/s", "computed", "h", "p", "predicted gain", "real gain"), rows)
    model = result["model"]
    print(f"{counted(result['rounds'], 'round')}, {counted(model['cycles'], 'query-update cycle')}. For each cycle:")
    print("  N = {N:.1f} queries, K = {K:.1f} of them distinct, U = {U:.1f} updates".format(**model))
    print("  c_qry = {c_qry:.2f} us, c_upd = {c_upd:.2f} us, c_hit = {c_hit:.2f} us".format(**model))
    print("h is the share of off's queries that a mode did not compute.")
    print("p is the share of K that it kept from earlier cycles.")
    if result["modes"]["off"]["seconds"] < _SHORT_RUN:
        print("This run is too short for its times to mean much.")
