"""Which file was fetched, judging by the size of the encrypted response? Padding hides it, at the cost of bandwidth.

leakgames frontier examples/padding.py           the files of Python's standard library
python examples/padding.py FOLDER                your own files
python examples/padding.py SIZES.csv             columns: name, bytes, and optionally a weight such as views
PADDING_SOURCE=FOLDER leakgames solve examples/padding.py --budget 0.1
"""

import csv
import os
import sys
import sysconfig
from pathlib import Path

import leakgames as lg

SCHEMES = {"none": (1, 0)} | {f"{kib}k+{extra}": (kib * 1024, extra) for kib in (1, 2, 4, 8, 16) for extra in range(3)}
REFLECTED = range(0, 4096, 1000)  # bytes of its own that the attacker can have echoed, to probe block boundaries


def read_sizes(source):
    """Each file's size and weight."""
    if source is None:
        return {path.name: (path.stat().st_size, 1) for path in sorted(Path(sysconfig.get_path("stdlib")).glob("*.py"))}
    if Path(source).is_dir():
        files = (path for path in sorted(Path(source).rglob("*")) if path.is_file())
        return {str(path.relative_to(source)): (path.stat().st_size, 1) for path in files}
    with open(source, encoding="utf-8-sig", newline="") as file:
        rows = [(line, row) for line, row in enumerate(csv.reader(file), 1) if row]
    sizes = {}
    for index, (line, row) in enumerate(rows):
        name, size, weight = [*row, 1][:3] if len(row) > 1 else (f"line {line}", row[0], 1)
        if index == 0 and not any(character.isdigit() for character in size):
            continue  # a header
        if not size.strip().isdecimal() or not str(weight).strip().replace(".", "", 1).isdecimal() or name in sizes:
            raise lg.InputError(f"{source}, line {line}: expected a new name, a size in bytes and perhaps a weight")
        sizes[name] = int(size), float(weight)
    return sizes


def padding_game(source=None):
    files = read_sizes(source)
    if not any(size * weight for size, weight in files.values()):
        raise lg.InputError(f"{source}: there are no files with a size and a weight above 0")
    total = sum(weight for _, weight in files.values())

    def sent(name, scheme, reflected):
        block, extra = SCHEMES[scheme]
        return (-(-(files[name][0] + reflected) // block) + extra) * block

    def traffic(scheme):
        return sum(weight * sent(name, scheme, 0) for name, (_, weight) in files.items())

    return lg.Game.from_program(
        sent,
        secrets=files,
        defender=SCHEMES,
        attacker=REFLECTED,
        prior=[weight / total for _, weight in files.values()],
        costs={scheme: traffic(scheme) / traffic("none") - 1 for scheme in SCHEMES},
        name="padding",
    )


if __name__ == "__main__":
    try:
        game = padding_game(*sys.argv[1:2])
    except (lg.InputError, OSError, UnicodeError) as error:
        sys.exit(f"error: {error}")
    for point in lg.frontier(game, error=0.005):
        print(f"overhead {point.cost:6.1%}   guessed {point.value:6.1%}   mix {', '.join(point.defender)}")
else:
    game = padding_game(os.environ.get("PADDING_SOURCE"))
