"""One module for each result. Importing it registers the result's text, report, JSON and CSV."""

from . import (
    capacity,
    comparison,
    design,
    estimate,
    evaluation,
    exposure,
    frontier,
    game,
    leakage,
    refinement,
    solution,
    verdict,
)

__all__ = [
    "capacity",
    "comparison",
    "design",
    "estimate",
    "evaluation",
    "exposure",
    "frontier",
    "game",
    "leakage",
    "refinement",
    "solution",
    "verdict",
]
