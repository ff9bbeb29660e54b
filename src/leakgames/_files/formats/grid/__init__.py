"""One channel as a grid, with or without labels. A leakiEst channel is such a grid, with its size in the corner."""

from .read import read_grid

__all__ = ["read_grid"]
