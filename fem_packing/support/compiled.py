"""Compiled kernels, and running them on several cores."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from .threads import cores

Function = TypeVar("Function", bound=Callable[..., Any])
Task = TypeVar("Task")
Value = TypeVar("Value")
# Sums may be reordered, so that loops run on vector units; infinities keep their meaning.
_OPTIONS = {"fastmath": {"reassoc", "contract", "arcp", "nsz", "afn"}, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compiled on first use, kept on disk, and free of the interpreter's lock."""
    _drop_stale_kernels(Path(function.__code__.co_filename).parent)
    return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


def subroutine(function: Function) -> Function:
    """For kernels alone to call. It needs no wrapper for Python, which would take longer to compile than itself."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function))


def is_compiled(function: Any) -> bool:
    """Whether a kernel is in memory or on disk, so that calling it will not take long."""
    return bool(function.signatures) or any(Path(function.stats.cache_path).glob(f"*.{function.__name__}-*.nbi"))


def in_parallel(work: Callable[[Task], Value], tasks: Iterable[Task]) -> Iterator[Value]:
    """The results in order. Few tasks run ahead, so memory stays bounded and Ctrl-C acts at once."""
    count = cores()
    with ThreadPoolExecutor(count) as pool:
        running: deque[Future[Value]] = deque()
        for task in tasks:
            running.append(pool.submit(work, task))
            if len(running) > count:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


@cache
def _drop_stale_kernels(package: Path) -> None:
    """numba watches only a kernel's own file, and would keep the old code of what it calls in the others."""
    with suppress(OSError):
        texts = {source: source.read_text("utf-8") for source in package.glob("*.py")}
        callers = "".join(text for text in texts.values() if "@kernel" in text or "@subroutine" in text)
        called = [
            source for source, text in texts.items() if "@subroutine" in text and f".{source.stem} import" in callers
        ]
        changed = max((source.stat().st_mtime for source in called), default=0.0)
        for index in package.glob("__pycache__/*.nbi"):
            if index.stat().st_mtime < changed:
                index.unlink()
