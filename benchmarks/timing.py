"""Timing helpers. Every figure is a ratio within one run, so it carries over between machines."""

import time
from collections.abc import Callable
from statistics import median


def seconds(*jobs: Callable[[], object], repeats: int = 7) -> list[float]:
    """Return each job's median time. The jobs take turns, so that a busy moment hits them alike."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(repeats + 1):
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [median(taken[1:]) for taken in times]


def report(what: str, value: float, at_least: float | None = None, at_most: float | None = None) -> bool:
    """Print one figure beside its target, and return whether it is met."""
    met = (at_least is None or value >= at_least) and (at_most is None or value <= at_most)
    limits = [f"{word} {limit:g}" for word, limit in (("at least", at_least), ("at most", at_most)) if limit]
    verdict = f"  ({', '.join(limits)}: {'met' if met else 'MISSED'})" if limits else ""
    print(f"{what:<66}{value:9.3g}{verdict}")
    return met
