"""The cores that a solve may use, and how it shares its work among them."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from typing import TypeVar

from threadpoolctl import ThreadpoolController

# The environment variable that limits a solve's threads. A sweep sets it to 1 in its workers.
THREADS_VARIABLE = "FEM_PACKING_THREADS"

_Item = TypeVar("_Item")
_Value = TypeVar("_Value")
_lock = threading.Lock()
_restore = ExitStack()
_users = 0


def cores() -> int:
    """How many threads one solve may run: the cores of this process, or fewer if the environment says so."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    wanted = os.environ.get(THREADS_VARIABLE, "").strip()
    return min(max(int(wanted), 1), available) if wanted.isdecimal() else available


def in_threads(work: Callable[[_Item], _Value], items: Iterable[_Item]) -> list[_Value]:
    """`work` on each item, in order, on all `cores`. It pays where `work` releases the GIL, as numpy's loops do."""
    items = list(items)
    if len(items) <= 1 or (threads := min(cores(), len(items))) == 1:
        return [work(item) for item in items]
    pool = ThreadPoolExecutor(threads)
    try:
        return list(pool.map(work, items))
    finally:
        pool.shutdown(cancel_futures=True)


def spans(count: int, size: int) -> list[tuple[int, int]]:
    """
    >>> spans(5, 2)
    [(0, 2), (2, 4), (4, 5)]
    """
    return [(start, min(start + size, count)) for start in range(0, count, size)]


@cache
def _controller() -> ThreadpoolController:
    # It sees only the libraries that are loaded by now, and the kernels will call scipy's own BLAS.
    import_module("scipy.linalg")
    return ThreadpoolController()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    """One BLAS thread: the dense blocks are small, and more threads only wait for each other.

    The setting is global, so the last of several overlapping solves puts it back.
    """
    global _users
    with _lock:
        if not _users:
            _restore.enter_context(_controller().limit(limits=1, user_api="blas"))
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                _restore.close()
