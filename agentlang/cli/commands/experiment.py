"""agentlang experiment."""

from __future__ import annotations

import re
from pathlib import Path

from agentlang import files
from agentlang.cli.output import Exit
from agentlang.errors import LoadError
from agentlang.experiments.design import MOST_RUNS, Design
from agentlang.experiments.running import run_experiment
from agentlang.mpi.network import is_first_rank
from agentlang.runtime.options import Options

_SEEDS = re.compile(r"\s*(-?[0-9]{1,40})\s*(?:\.\.\s*(-?[0-9]{1,40})\s*)?")


def conduct(
    program: Path,
    parameters: list[tuple[str, str]],
    options: Options,
    max_rounds: int | None,
    seeds: str,
    out: Path | None,
    *,
    jobs: int | None,
    mpi: bool,
) -> int:
    def choose_file(design: Design) -> Path:
        path = files.as_given(program)
        name = path.resolve().parent.name if path.stem == "main" else path.resolve().stem
        paths = [Path(f"{name}-{fingerprint}.csv") for fingerprint in design.fingerprints]
        return out or next(filter(Path.exists, paths), paths[0])

    sweeps = {key: [value for other, value in parameters if other == key] for key, _ in parameters}
    try:
        rows = run_experiment(
            program, sweeps, options, max_rounds, _seeds(seeds), choose_file, jobs=jobs, mpi=mpi, verbose=True
        )
    except LoadError:
        if mpi and not is_first_rank():
            return Exit.DONE
        raise
    return Exit.FAILED if any(row["error"] for row in rows) else Exit.DONE


def _seeds(text: str) -> list[int]:
    seeds: list[int] = []
    for part in text.split(","):
        match = _SEEDS.fullmatch(part)
        if not (match and (span := range(int(match[1]), int(match[2] or match[1]) + 1))):
            raise LoadError(f"--seeds takes whole numbers and rising ranges, such as 0..99 or 1,5,8..12, not {text}")
        seeds += span[: MOST_RUNS + 1]
    return seeds
