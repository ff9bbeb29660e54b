"""One module for each command."""

from . import capacity, compare, estimate, evaluate, exposure, frontier, leakage, refines, solve, verify

# In the order of --help.
COMMANDS = [
    estimate.COMMAND,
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
