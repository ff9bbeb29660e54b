"""Does a system leak, which defence leaks least for its cost, and does that hold if the attacker keeps watching?

Start with `estimate` for a log, `design` for sizes to pad, and `Game` and `solve` for a program with several versions.
"""

import importlib as _importlib
import typing as _typing

if _typing.TYPE_CHECKING:
    from ._public import *  # noqa: F403
else:
    # The names are imported on first use, so that a command loads only its own modules.
    def __getattr__(name):
        if name.startswith("_") and name not in ("__all__", "__version__"):
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        public = _importlib.import_module("._public", __name__)
        names = getattr(public, "__all__", [])  # empty while that module is being imported
        globals().update({each: getattr(public, each) for each in names})
        if name == "__all__":
            return names
        if name not in names:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(public, name)

    def __dir__():
        return sorted({*globals(), *__getattr__("__all__")})
