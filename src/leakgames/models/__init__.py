"""Games that need no array, and the protocol for writing your own."""

from .._games.model import Model
from ._password.game import password_checker

__all__ = ["Model", "password_checker"]
