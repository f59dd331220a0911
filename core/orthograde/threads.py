"""Sharing work among threads. NumPy, OpenColorIO and the kernel all release the GIL."""

from collections.abc import Callable, Sequence
from typing import TypeVar

Part = TypeVar("Part")
Result = TypeVar("Result")


def in_threads(work: Callable[[Part], Result], parts: Sequence[Part], threads: int) -> list[Result]:
    """Return the work's result for each part, in order."""
    if min(threads, len(parts)) < 2:
        return [work(part) for part in parts]
    from concurrent.futures import ThreadPoolExecutor  # slow to import, and a small fit never comes here

    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(work, parts))
