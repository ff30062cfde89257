"""The Python modules beside an environment's file. Each system gets its own, though Python has one table of modules."""

from __future__ import annotations

import importlib
import pkgutil
import sys
from pathlib import Path
from types import CodeType, ModuleType
from weakref import WeakSet

_loaded_for_systems: WeakSet[ModuleType] = WeakSet()


class SiblingModules:
    """The Python modules beside an environment's file, of which each system gets its own copy."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder.resolve()
        self._path = str(self._folder)
        self._own: dict[str, ModuleType] = {}
        self._names: set[str] = set()
        """The top-level names under which there is something to import in the folder."""
        self._is_first_in_path = True
        self._entered: list[tuple[dict[str, ModuleType], int]] = []
        """For each call under way: the modules that it hides, and how many there were at its start."""

    def run_file(self, module: ModuleType, code: CodeType) -> None:
        """Runs the environment's own file, which may import the modules beside it."""
        importlib.invalidate_caches()
        packages = [path.name for path in self._folder.iterdir() if path.is_dir() and path.name.isidentifier()]
        candidates = {*packages, *(each.name for each in pkgutil.iter_modules([str(self._folder)]))}
        self._names = {module.__name__, *(name for name in candidates if not self._must_stay(name))}
        self._own[module.__name__] = module  # dataclasses and pickle look it up
        _loaded_for_systems.add(module)
        self.enter()
        try:
            exec(code, vars(module))
        finally:
            self.leave()
        # A hook may import a library, which must still find the standard module of a neighbour's name.
        self._is_first_in_path = not candidates & sys.stdlib_module_names

    def files(self) -> list[Path]:
        return [Path(file) for module in self._own.values() if (file := getattr(module, "__file__", None))]

    def enter(self) -> None:
        """Puts this system's modules and their folder in place before the environment's code runs."""
        hidden = {}
        if not self._entered and [*map(sys.modules.get, self._names)] != [*map(self._own.get, self._names)]:
            self._names = {name for name in self._names if name in self._own or not self._must_stay(name)}
            hidden = {name: sys.modules.pop(name) for name in self._present()}
            sys.modules.update(self._own)
        sys.path.insert(0 if self._is_first_in_path else len(sys.path), self._path)
        self._entered.append((hidden, len(sys.modules)))

    def leave(self) -> None:
        hidden, count = self._entered.pop()
        if self._path in sys.path:
            sys.path.remove(self._path)
        if len(sys.modules) != count:
            self._own |= {name: sys.modules[name] for name in self._present() if self._lies_here(sys.modules[name])}
            _loaded_for_systems.update(self._own.values())
        if hidden:
            sys.modules.update({name: each for name, each in hidden.items() if each not in _loaded_for_systems})

    def _present(self) -> list[str]:
        return [name for name in list(sys.modules) if name.partition(".")[0] in self._names]

    def _must_stay(self, name: str) -> bool:
        """Whether an imported module must stay in sys.modules.

        A library that is in use stays, and so does a neighbour that the calling program has imported for itself.
        """
        module = sys.modules.get(name)
        if module is None or module in _loaded_for_systems:
            return False
        is_library = name in (*sys.stdlib_module_names, "agentlang", "__main__") or "-packages" in str(module.__spec__)
        has_code = (self._folder / f"{name}.py").exists() or (self._folder / name / "__init__.py").exists()
        return is_library or self._lies_here(module) or not has_code

    def _lies_here(self, module: ModuleType) -> bool:
        places = [getattr(module, "__file__", None), *getattr(module, "__path__", ())]
        top = self._folder / module.__name__.partition(".")[0]
        paths = [Path(place).resolve() for place in places if place]
        return any(path.is_relative_to(top) or path.with_suffix("") == top for path in paths)
