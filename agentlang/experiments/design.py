"""What an experiment runs: one program, under each combination of the parameters' values."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from math import prod
from pathlib import Path
from typing import NamedTuple

from agentlang import files
from agentlang.compiler.apl.system import AplSystem
from agentlang.compiler.apl.warnings import parts
from agentlang.compiler.loading import compile_path
from agentlang.errors import LoadError
from agentlang.runtime.options import Options
from agentlang.runtime.run import population_class
from agentlang.runtime.worlds.starting import create_environments, set_parameters
from agentlang.world.environment import Environment

MOST_RUNS = 1_000_000


class Trial(NamedTuple):
    """One run."""

    setting: int
    """Its place among the design's settings."""
    seed: int


class Design:
    """Making one reads and checks all that it can without starting a world. Raises LoadError."""

    def __init__(
        self, program: Path, sweeps: Mapping[str, Sequence[object]], options: Options, max_rounds: int | None
    ) -> None:
        _check_count(prod(map(len, sweeps.values())))
        self.recipe = (program, sweeps, options, max_rounds)
        """What another process needs to make the same design."""
        self.options = options
        self.max_rounds = max_rounds
        self.keys = list(sweeps)
        self.settings = [dict(zip(sweeps, values, strict=True)) for values in product(*sweeps.values())]
        with files.recording_reads() as paths:
            self.compiled = compile_path(program)
            if isinstance(self.compiled, AplSystem):
                parts(self.compiled)  # reads the modules that agents may create
            environments = create_environments(self.compiled, {}, options)
        population_class(self.compiled)  # or the process of each run would import it
        for key, values in sweeps.items():
            for value in values:
                set_parameters(environments, {key: value})
        paths += self._named_files(environments.values(), sweeps)
        inputs = sorted({_digest(path) for path in paths})
        swept = sorted((key, sorted(map(str, values))) for key, values in sweeps.items())
        others = [options.max_inferences, options.realtime, options.java, max_rounds]
        # Stored results name the default cache as either of these two, depending on the release that wrote them.
        modes = ["flags", "auto"] if options.cache.mode == "auto" else [options.cache.mode]
        self.fingerprints = [
            _fingerprint(inputs, swept, [*options.cache._replace(mode=mode), *others]) for mode in modes
        ]
        """Each of these marks a row as one of this experiment."""
        self.fingerprint = self.fingerprints[0]

    def trials(self, seeds: Sequence[int]) -> list[Trial]:
        """Seed by seed, so that an experiment that is cut short has about as many runs of each setting."""
        _check_count(len(seeds) * len(self.settings))
        return [Trial(setting, seed) for seed in dict.fromkeys(seeds) for setting in range(len(self.settings))]

    def _named_files(self, environments: Iterable[Environment], sweeps: Mapping[str, Sequence[object]]) -> list[Path]:
        """Jars, the modules beside a Python world, and whatever a parameter names, such as a map."""
        declared, folder = self.compiled.environments, self.compiled.folder
        names = [each.file for each in declared] + [str(value) for each in declared for _, value, _ in each.settings]
        names += [str(value) for values in sweeps.values() for value in values]
        folders = [*(folder / Path(each.file.replace("\\", "/")).parent for each in declared), folder, Path()]
        found = [next(filter(None, (files.find(each, name) for each in folders)), None) for name in names]
        modules = [path for each in environments if each._sibling_modules for path in each._sibling_modules.files()]
        return [*filter(None, found), *modules]


def _check_count(runs: int) -> None:
    if runs > MOST_RUNS:
        raise LoadError(f"this makes more runs than the limit of {MOST_RUNS:,}")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _fingerprint(*parts: object) -> str:
    """Results files keep it, so it must not change between releases. Its letter keeps it text in a spreadsheet."""
    return "x" + hashlib.sha256(ascii(parts).encode()).hexdigest()[:10]
