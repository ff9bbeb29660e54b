"""One module for each command."""

from . import (
    capacity,
    compare,
    demo,
    design,
    estimate,
    evaluate,
    examples,
    exposure,
    frontier,
    leakage,
    refines,
    solve,
    verify,
)

# In the order of --help.
COMMANDS = [
    demo.COMMAND,
    examples.COMMAND,
    estimate.COMMAND,
    design.COMMAND,
    solve.COMMAND,
    frontier.COMMAND,
    compare.COMMAND,
    evaluate.COMMAND,
    exposure.COMMAND,
    verify.COMMAND,
    leakage.COMMAND,
    capacity.COMMAND,
    refines.COMMAND,
]
