"""leakgames examples"""

import shlex
from argparse import Namespace
from pathlib import Path

from ..._files.examples import copy_examples
from ..._presentation.blocks import Block, Text, counted, printable
from ..command import Answer, Argument, Command


def run(given: Namespace) -> Answer:
    copied = copy_examples(given.folder)
    folder = printable(copied.folder)
    blocks: list[Block] = []
    if copied.written:
        blocks.append(f"Wrote {counted(len(copied.written), 'example')} to {folder}: {', '.join(copied.written)}.")
    if copied.kept:
        blocks.append(f"Left as they were, since {folder} has them already: {', '.join(copied.kept)}.")
    first = shlex.quote(str(Path(folder, "running_example.toml")))
    return Answer(Text([*blocks, f"Try:\n  leakgames solve {first}"]))


COMMAND = Command(
    "examples",
    "write the examples to a folder, without overwriting anything",
    [Argument("folder", "it is made if need be")],
    ["examples"],
    run,
)
