"""The best random post-processing of a channel, or of one version under the attacker's inputs."""

from .bound import lower_bound
from .problem import Processing
from .search import search

__all__ = ["Processing", "lower_bound", "search"]
