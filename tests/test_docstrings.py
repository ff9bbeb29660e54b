"""The examples in the source's docstrings, each in an empty folder, with `lg` and `np` at hand."""

import doctest
import importlib
import pkgutil

import numpy as np
import pytest
from matplotlib import pyplot

import leakgames as lg


def examples():
    names = (module.name for module in pkgutil.walk_packages(lg.__path__, "leakgames."))
    for name in names:
        if not name.endswith("__main__"):
            found = doctest.DocTestFinder().find(importlib.import_module(name), globs={"lg": lg, "np": np})
            yield from (test for test in found if test.examples)


@pytest.mark.parametrize("test", list(examples()), ids=lambda test: test.name.removeprefix("leakgames."))
def test_example(test, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE).run(test).failed == 0
    pyplot.close("all")
