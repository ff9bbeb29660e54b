"""One BLAS thread for small matrices. More gain nothing there, and cost tenfold when another process wants a core."""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_WORTH_THREADS = 2e9  # multiplications in one matrix product

_turn = threading.Lock()


@cache
def _controller(with_scipy: bool) -> Any:
    """It sees only the libraries that are loaded, and SciPy brings a BLAS of its own."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")


@contextmanager
def threads_for(work: float) -> Iterator[None]:
    # The setting belongs to the whole process, so only one solve at a time may change it and put it back.
    if work >= _WORTH_THREADS or not _turn.acquire(blocking=False):
        yield
        return
    try:
        with _controller("scipy.linalg" in sys.modules).limit(limits=1):
            yield
    finally:
        _turn.release()
