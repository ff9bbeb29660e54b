"""Run the benchmark's suites, and write each one's figures between its marks in docs/performance.md."""

import argparse
import importlib
import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version

from harness import ROOT

PAGE = ROOT / "docs/performance.md"


def machine():
    packages = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "highspy", "cvxpy", "pandas"))
    cores = f"{os.cpu_count()} {platform.machine()} cores"
    return f"Measured on {cores}, with Python {platform.python_version()}, {packages}."


def record(suite, cap):
    figures = "\n".join([machine(), "", *importlib.import_module(suite).figures(cap)])
    print(figures)
    marked = rf"(?s)(<!-- bench {suite} -->\n).*?(<!-- end -->)"
    PAGE.write_text(re.sub(marked, lambda match: f"{match[1]}{figures}\n{match[2]}", PAGE.read_text()))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suite", nargs="?", help="a module here with a function `figures` (default: all on the page)")
    parser.add_argument("--cap", type=int, default=100, help="seconds that a baseline may take")
    given = parser.parse_args()
    if given.suite:
        record(given.suite, given.cap)
        return
    # A job's peak memory starts from its parent's, so each suite gets a fresh process.
    for suite in re.findall(r"<!-- bench (\w+) -->", PAGE.read_text()):
        subprocess.run([sys.executable, __file__, suite, "--cap", str(given.cap)], check=True)


if __name__ == "__main__":
    main()
