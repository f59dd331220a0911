"""Grading a picture or a whole shot from files to files."""

from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import closing
from copy import copy
from dataclasses import dataclass, field
from itertools import islice, takewhile
from pathlib import Path
from typing import NamedTuple

from orthograde.colour.spaces import Spaces
from orthograde.errors import OrthoGradeError, PictureError
from orthograde.files import remove_leftovers
from orthograde.images.frame_numbers import runs, spell, split_number
from orthograde.images.grading.file import grade_file
from orthograde.images.grading.pipeline import Blend
from orthograde.notes import Note, listed, remark
from orthograde.shots.in_hand import frames_in_hand
from orthograde.shots.in_place import once_only
from orthograde.shots.key_frames import Looks, blend_at
from orthograde.shots.planning import Plan, Task
from orthograde.shots.shot import Shot

_MOST_CAUSES_LISTED = 20


class Outcome(NamedTuple):
    """What became of one frame. `error` is None if it was written."""

    task: Task
    notes: tuple[Note, ...] = ()
    error: OrthoGradeError | None = None


# It grades those of the plan's tasks that the iterator gives it.
Runner = Callable[[Looks, Plan, Iterator[Task]], Generator[Outcome, None, None]]


@dataclass
class ShotResult:
    """`notes` says each thing once, however many frames it is true of."""

    plan: Plan
    written: list[Path] = field(default_factory=list)
    failures: list[Outcome] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    cancelled: bool = False

    def check(self) -> None:
        """Raise an error that lists the frames that failed or were missing, if any did."""
        shot = self.plan.shot
        if shot.is_picture and self.failures and self.failures[0].error:
            raise self.failures[0].error
        causes: dict[str, list[Outcome]] = {}
        in_order = sorted(self.failures, key=lambda each: (each.task.frame.number or 0, each.task.frame.path))
        for failure in in_order:
            causes.setdefault(failure.error.note.template if failure.error else "", []).append(failure)
        lines = [
            f"  {_frames(alike, shot)}: {error.note.quoted}"
            for alike in causes.values()
            if (error := alike[0].error)
        ]
        if len(lines) > _MOST_CAUSES_LISTED:
            rest = [each for alike in list(causes.values())[_MOST_CAUSES_LISTED:] for each in alike]
            lines[_MOST_CAUSES_LISTED:] = [
                f"  {_frames(rest, shot)}: {len(rest)} more failed, for other reasons."
            ]
        if shot.missing:
            lines.append(f"  {listed(map(spell, runs(shot.missing)), 1000)}: missing from {shot.name}.")
        if lines:
            failed, total = len(self.failures) + len(shot.missing), len(shot.frames) + len(shot.missing)
            raise PictureError("\n".join([f"{failed} of {total} frames failed:", *lines]))


def _frames(failures: Sequence[Outcome], shot: Shot) -> str:
    """In a folder of several sequences or stills, a number does not say which file it is."""
    frames = [each.task.frame for each in failures]
    if shot.movie or len({split_number(frame.path)[1] for frame in shot.frames}) == 1:
        numbers = sorted({frame.number for frame in frames if frame.number is not None})
        if numbers:
            return listed(map(spell, runs(numbers)), 1000)
    return listed((frame.path.name for frame in frames), 1000)


def grade_frame(blend: Blend, task: Task, spaces: Spaces) -> Outcome:
    """Grade one frame, and return its failure rather than raise it."""
    try:
        number, path = task.frame.number, task.frame.path
        return Outcome(
            task, grade_file(blend, path, task.output, spaces, task.options, number, task.before_replacing)
        )
    except OrthoGradeError as error:
        return Outcome(task, error=copy(error))  # a traceback would keep the pixels alive
    except MemoryError:
        cause = "there is not enough memory to grade it. Free some, and run this again."
        return Outcome(task, error=PictureError(cause, task.frame.path))


def run_here(looks: Looks, plan: Plan, tasks: Iterator[Task]) -> Generator[Outcome, None, None]:
    """Grade a few frames at a time. If interrupted, it finishes those and starts no more."""
    width = frames_in_hand([task.frame.path for task in plan.tasks])
    running: set[Future[Outcome]] = set()
    with ThreadPoolExecutor(width, "orthograde-frame") as pool:
        while True:
            for task in islice(tasks, width - len(running)):
                running.add(pool.submit(grade_frame, blend_at(looks, task.frame.number), task, plan.spaces))
            if not running:
                return
            done, running = wait(running, return_when=FIRST_COMPLETED)
            yield from (future.result() for future in done)


def grade_shot(
    looks: Looks,
    plan: Plan,
    *,
    on_progress: Callable[[int, int], object] | None = None,
    on_note: Callable[[Note], object] | None = None,
    cancelled: Callable[[], bool] | None = None,
    runner: Runner = run_here,
) -> ShotResult:
    """Carry out a plan. A frame that fails does not stop the rest: call `check` on the result.

    A movie is whole or absent, so there a frame that fails raises its error at once.
    The callbacks run on the calling thread. `on_progress` gets the frames done and their total.
    """
    result, heard = ShotResult(plan), set()
    for task in plan.tasks:
        blend_at(looks, task.frame.number)  # refuse frames that keyed looks cannot place, before any work
    if plan.to_movie and plan.tasks:
        from orthograde.shots.movies.running import write_movie

        if runner is not run_here:
            plan.refuse_to_share_out()
        runner = write_movie
    with once_only(looks, plan) as left, closing(runner(looks, left, _until(cancelled, left))) as outcomes:
        if plan.in_place and left.skipped:
            note = remark(
                "resumed", f"skipping {len(left.skipped)} that a stopped run graded.", plan.shot.name
            )
            result.notes.append(note)
            if on_note:
                on_note(note)
        for done, outcome in enumerate(outcomes, 1):
            if outcome.error:
                result.failures.append(outcome)
            else:
                result.written.append(outcome.task.output)
            for note in outcome.notes:
                if note.template not in heard:
                    heard.add(note.template)
                    result.notes.append(note)
                    if on_note:
                        on_note(note)
            if on_progress:
                on_progress(done, len(left.tasks))
    result.cancelled = len(result.written) + len(result.failures) < len(left.tasks)
    if plan.to_movie:
        del result.written[0 if result.cancelled else 1 :]
    remove_leftovers(result.written)  # of an earlier run, or a worker, that was killed
    return result


def _until(cancelled: Callable[[], bool] | None, plan: Plan) -> Iterator[Task]:
    return takewhile(lambda _: not (cancelled and cancelled()), plan.tasks)
