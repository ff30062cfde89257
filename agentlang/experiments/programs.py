"""One program of an experiment: compiled, with the values of the sweep and a fingerprint of all that it depends on."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from agentlang import files
from agentlang.compiler.apl.system import AplSystem
from agentlang.compiler.apl.warnings import parts
from agentlang.compiler.loading import CompiledSystem, parse_query, system_file
from agentlang.errors import LoadError
from agentlang.experiments.cells import as_given_cell
from agentlang.experiments.inputs import ReadLog, file_digest, name_of
from agentlang.experiments.plan import Plan
from agentlang.experiments.values import as_typed, digest, distinct, stable_text
from agentlang.jobs import CompiledJob, Job
from agentlang.runtime.run import population_class
from agentlang.runtime.worlds.starting import create_environments, set_parameters
from agentlang.world.environment import Environment
from agentlang.world.parameters import find_parameter


class Program:
    """Among several, a program's own Python runs only in the processes of its runs, where it can harm no other."""

    def __init__(self, name: str, plan: Plan) -> None:
        self.name = name
        self.files = ReadLog()
        self.job = Job(None, plan.test, plan.world)
        self.compiled: CompiledJob | None = None
        self.error = ""
        """Why it does not load."""
        self.world_folder = Path()
        environments: Mapping[str, Environment] | None = None
        with files.using(self.files):
            system = self._compile(plan)
            if system and (plan.world or not (plan.compares or plan.time_limit)):
                environments = create_environments(system, {}, plan.options)
                _check_keys(plan, environments)
        self.sweeps = {
            key: distinct(key, values, partial(_as_used, environments, key) if environments is not None else as_typed)
            for key, values in plan.sweeps.items()
        }
        paths = self.files.paths + (_named_files(system, environments or {}, plan) if system else [])
        digests = {path: file_digest(path) for path in paths}
        self.fingerprints = _fingerprints(sorted(set(digests.values())), plan)
        """Each of these marks a row as one of this program in this experiment."""
        self.known_files = {name_of(path, self.world_folder): each[:10] for path, each in digests.items()}
        values = sorted((key, sorted(each.identity for each in swept)) for key, swept in self.sweeps.items())
        self.roles = digest([(path.name, each) for path, each in digests.items()], values)
        """Tells apart what a fingerprint does not: files that have changed places, and values that print alike."""

    def _compile(self, plan: Plan) -> CompiledSystem | None:
        try:
            self.job = self.job._replace(system=system_file(Path(self.name)))
            compiled = self.job.compile()
            if isinstance(compiled.system, AplSystem):
                parts(compiled.system)  # reads the modules that agents may create
        except LoadError as error:
            if not plan.compares:
                raise
            self.error = str(error)
            return None
        self.compiled, self.world_folder = compiled, compiled.system.world_folder
        population_class(compiled.system)  # or the process of each run would import it
        for measure in plan.measures if isinstance(compiled.system, AplSystem) else ():
            parse_query(measure.query, compiled.system.dialect)
        return compiled.system


def _targets(environments: Mapping[str, Environment], qualified: str) -> list[tuple[str, str]]:
    only, _, key = qualified.rpartition(".")
    found = [(name, find_parameter(type(each), key)) for name, each in environments.items() if only in ("", name)]
    return [(name, attribute) for name, attribute in found if attribute]


def _check_keys(plan: Plan, environments: Mapping[str, Environment]) -> None:
    setters = {target: key for key in plan.sweeps for target in _targets(environments, key)}
    for key in plan.sweeps:
        if (targets := _targets(environments, key)) and key not in setters.values():
            raise LoadError(f"{key} and {setters[targets[0]]} are one parameter; to sweep it, repeat one spelling")


def _as_used(environments: Mapping[str, Environment], key: str, value: object) -> object:
    set_parameters(environments, {key: value})
    used = [getattr(environments[name], attribute) for name, attribute in _targets(environments, key)]
    return used[0] if len({type(each) for each in used}) == 1 else as_typed(value)


def _named_files(system: CompiledSystem, environments: Mapping[str, Environment], plan: Plan) -> list[Path]:
    """Jars, the modules beside a Python world, and whatever a parameter names, such as a map."""
    declared, folder = system.environments, system.world_folder
    names = [each.file for each in declared] + [str(value) for each in declared for _, value, _ in each.settings]
    names += sorted(str(value) for values in plan.sweeps.values() for value in values)
    folders = [*(folder / Path(each.file.replace("\\", "/")).parent for each in declared), folder, Path()]
    found = [next(filter(None, (files.find(each, name) for each in folders)), None) for name in names]
    siblings = [each._sibling_modules for each in environments.values() if each._sibling_modules]
    return [*filter(None, found), *(path for each in siblings for path in each.files())]


def _fingerprints(inputs: list[str], plan: Plan) -> list[str]:
    """Stored results name the default cache as `flags` or as `auto`, depending on the release that wrote them."""
    options = plan.options
    texts = {key: {as_given_cell(each): stable_text(each) for each in values} for key, values in plan.sweeps.items()}
    swept = sorted((key, sorted(values.values())) for key, values in texts.items())
    others: list[object] = [options.max_inferences, options.realtime, options.java, options.max_rounds]
    more = [bool(plan.world), bool(plan.test), plan.strict, plan.time_limit, [tuple(each) for each in plan.measures]]
    modes = ["flags", "auto"] if options.cache.mode == "auto" else [options.cache.mode]
    return [digest(inputs, swept, [*options.cache._replace(mode=mode), *others, *more * any(more)]) for mode in modes]
