import ast
import graphlib
import subprocess
import sys

from samples import ROOT

SOURCE = ROOT / "src/leakgames"
FLOORS = {
    "_foundations": 0,
    "_games": 1,
    "_solving": 2,
    "_analyses": 3,
    "models": 3,
    "_files": 4,
    "_presentation": 5,
    "_cli": 6,
}


def imports():
    """For each module, the package's own modules that it imports, anywhere in its text."""
    found = {}
    for path in SOURCE.rglob("*.py"):
        nodes = [
            node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom) and node.level
        ]
        targets = {
            path.parents[node.level - 1].joinpath(*(node.module or name.name).split("."))
            for node in nodes
            for name in node.names
        }
        found[path] = {target / "__init__.py" if target.is_dir() else target.with_suffix(".py") for target in targets}
    return found


def floor(path):
    return FLOORS.get(path.relative_to(SOURCE).parts[0], len(FLOORS))


def test_no_floor_imports_one_above_it_and_nothing_is_circular():
    graph = imports()
    assert [(path, target) for path in graph for target in graph[path] if floor(target) > floor(path)] == []
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_heavy_libraries_wait_until_they_are_used():
    heavy = "scipy", "highspy", "flint", "matplotlib", "pyarrow", "jinja2", "rich", "distributed"
    code = f"import sys, leakgames._cli.main; print([name for name in {heavy} if name in sys.modules])"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "[]\n"
