"""Print a pip constraint that holds each direct dependency at the lowest version that pyproject.toml allows."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
requirements = list(project["dependencies"])
for extra, needs in project["optional-dependencies"].items():
    if extra != "dev":
        requirements += needs

for requirement in requirements:
    found = re.fullmatch(r"([\w.-]+)(\[.*\])?>=([\d.]+)", requirement)
    if not found:
        sys.exit(f"pyproject.toml: {requirement!r} has no floor to test. Write it as name>=version.")
    print(f"{found[1]}=={found[3]}")
