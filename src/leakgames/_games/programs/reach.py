"""What a program can get at: its globals, closures and defaults, and whatever those hold.

The user's own functions, classes and modules are followed. A library's code is not, but the objects that it made are.
"""

import dis
import gc
import os
import random
import sys
import weakref
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from numbers import Number
from pathlib import Path
from types import BuiltinFunctionType, CodeType, FrameType, FunctionType, ModuleType
from typing import Any, NamedTuple

import numpy as np
from numpy.random import BitGenerator, Generator, RandomState, SeedSequence

_ATOMS = {int, float, complex, str, bytes, bool, type(None), range, CodeType, FrameType}
_GENERATORS = (random.Random, RandomState, BitGenerator, SeedSequence)
_LIBRARY_FOLDERS = (os.path.dirname(os.__file__) + os.sep, str(Path(__file__).parents[2]) + os.sep, "<frozen")
_MANY = 10_000


class Reach:
    def __init__(self, *roots: object):
        self.generators: list[Any] = []  # of random numbers
        self.builtins: list[BuiltinFunctionType] = []  # those held by name, as after `from os import urandom`
        self.own_modules: set[str] = set()
        self.unique: list[object] = []  # the user's classes, and objects that equal only themselves
        self.uses_hashes = False  # whether the hashes of strings may show, as in the order of a set

        seen: dict[int, object] = {}
        level = list(roots)
        while level:
            fresh = {id(item): item for item in level if type(item) not in _ATOMS and id(item) not in seen}
            seen.update(fresh)
            level = [inner for item in fresh.values() for inner in self._visit(item)]

    def _visit(self, item: Any) -> Iterable[object]:
        """Take note of one object, and return those that it leads to."""
        kind: Any = type(item)  # `isinstance` would run the code of a proxy
        if kind is tuple or kind is list:
            return _worth_a_visit(item)
        if kind is dict and "__spec__" in item:  # a whole module's names, behind a compiled function
            return ()
        if kind is FunctionType:
            return self._visit_function(item)
        if issubclass(kind, ModuleType):
            return self._visit_module(item)
        if issubclass(kind, type):
            return self._visit_class(item)
        if issubclass(kind, np.ndarray):
            return _worth_a_visit(item.ravel().tolist()) if item.dtype == object else ()

        if issubclass(kind, _GENERATORS) and not issubclass(kind, random.SystemRandom):
            self.generators.append(item)
        elif kind is BuiltinFunctionType:
            self.builtins.append(item)
        elif issubclass(kind, set | frozenset):
            self.uses_hashes |= not all(isinstance(member, Number | weakref.ref) for member in list(item))
        elif kind is object or (kind.__eq__ is object.__eq__ and _is_own_module(kind.__module__)):
            self.unique.append(item)
        return _worth_a_visit(gc.get_referents(item))

    def _visit_function(self, function: FunctionType) -> Iterator[object]:
        yield from (function.__closure__, function.__defaults__, function.__kwdefaults__, vars(function))
        names = function.__globals__
        if _is_library_file(function.__code__.co_filename):
            yield from (value for value in list(names.values()) if issubclass(type(value), (*_GENERATORS, Generator)))
            return
        self.own_modules.add(function.__module__)
        uses = _uses(function.__code__)
        self.uses_hashes |= uses.hashes
        yield from map(sys.modules.get, uses.imports)
        for first, *attributes in uses.dotted_names:
            yield self._look_up(names.get(first), attributes)
        for first, *attributes in uses.searched:
            value: Any = self._look_up(names.get(first), attributes)
            yield tuple(value) if type(value) in (set, frozenset) else value

    def _look_up(self, value: object, attributes: list[str]) -> object:
        """Follow a name such as `np.random.rand` for as long as it passes through modules."""
        for attribute in attributes:
            if not isinstance(value, ModuleType):
                break
            if value is os:  # its attributes are watched where they stand
                return None
            if _is_own_module(value.__name__):
                self.own_modules.add(value.__name__)
            value = vars(value).get(attribute)
        return value

    def _visit_module(self, module: ModuleType) -> Iterable[object]:
        if not _is_own_module(module.__name__):
            return ()
        self.own_modules.add(module.__name__)
        return [value for name, value in vars(module).copy().items() if not name.startswith("__")]

    def _visit_class(self, kind: type) -> Iterable[object]:
        if not _is_own_module(kind.__module__):
            return ()
        self.own_modules.add(kind.__module__)
        self.unique.append(kind)
        return [*kind.__bases__, *(value for name, value in vars(kind).items() if name != "__abstractmethods__")]


def _worth_a_visit(items: Sequence[object]) -> Iterable[object]:
    """In a large table, pass over what the garbage collector does not track: numbers, text, and tuples of those."""
    return filter(gc.is_tracked, items) if len(items) > _MANY else items


def _is_library_file(path: str) -> bool:
    return path.startswith(_LIBRARY_FOLDERS) or "site-packages" in path or "dist-packages" in path


def _is_own_module(name: object) -> bool:
    if not isinstance(name, str) or name.partition(".")[0] in sys.builtin_module_names:
        return False
    path = getattr(sys.modules.get(name), "__file__", None)
    return not isinstance(path, str) or not _is_library_file(path)


class _Uses(NamedTuple):
    dotted_names: list[list[str]]  # each global, with the attributes that are read from it
    searched: list[list[str]]  # likewise, where it stands in `x in name`, which does not show a set's order
    imports: list[str]
    hashes: bool  # whether it makes a set or calls `hash`


@lru_cache(maxsize=4096)
def _uses(code: CodeType) -> _Uses:
    dotted_names: list[list[str]] = []
    searched: list[list[str]] = []
    imports, hashes, in_name = [], False, False
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for step, following in pairwise(steps):
        if in_name and step.opname in ("LOAD_ATTR", "LOAD_METHOD"):
            dotted_names[-1].append(step.argval)
            continue
        if in_name and step.opname == "CONTAINS_OP":
            searched.append(dotted_names.pop())
        in_name = step.opname in ("LOAD_GLOBAL", "LOAD_NAME")
        if in_name:
            dotted_names.append([step.argval])
            hashes |= step.argval in ("set", "frozenset", "hash") and code.co_name != "__hash__"
        elif step.opname == "IMPORT_NAME":
            imports.append(step.argval)
        elif step.opname == "BUILD_SET" or isinstance(step.argval, frozenset):
            hashes |= following.opname != "CONTAINS_OP"  # `x in {...}` does not show the order
        elif isinstance(step.argval, CodeType):
            inner = _uses(step.argval)
            dotted_names += inner.dotted_names
            searched += inner.searched
            imports += inner.imports
            hashes |= inner.hashes
    return _Uses(dotted_names, searched, imports, hashes)
