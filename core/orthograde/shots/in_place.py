"""Grading frames in place, so that a run which was stopped or killed never grades one twice.

While it runs, a hidden folder beside the frames holds the look and a log. A frame's checksum goes into the
log before the frame is replaced, so a frame is graded exactly if it has a logged checksum.
"""

import hashlib
import json
import os
import re
import secrets
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from threading import Lock

from orthograde.errors import OptionError, WriteError
from orthograde.files import write_text
from orthograde.images.grading.options import FileOptions
from orthograde.look.file import look_from_text, look_to_text
from orthograde.look.look import Look
from orthograde.notes import option
from orthograde.shots.key_frames import Looks, load_looks
from orthograde.shots.planning import Plan

_PREFIX = ".orthograde-unfinished-"


class _Journal:
    """One run's folder. Its paths are relative, so that it can be moved or copied with the frames."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._writing = folder, Lock()
        self.checksums: dict[Path, set[str]] = {}
        try:
            run = json.loads((folder / "run.json").read_bytes())
            self.origin, self.look_file = run["origin"], folder / run["look"]
            self.options = _chosen(run["options"])
            self.frames = set(map(self._absolute, run["frames"]))
            for line in (folder / "graded.log").read_bytes().splitlines():
                with suppress(ValueError):  # a line that was cut short, whose frame was not replaced
                    name, checksum = json.loads(line)
                    self.checksums.setdefault(self._absolute(name), set()).add(checksum)
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise WriteError(
                "tells which frames a stopped run graded, but cannot be read. Restore the frames, and "
                "delete this folder.",
                folder,
            ) from error

    @classmethod
    def begin(cls, looks: Looks, plan: Plan, frames: list[Path]) -> "_Journal":
        folder = frames[0].with_name(_PREFIX + secrets.token_hex(4))
        for name, text in _look_texts(looks).items():
            write_text(folder / name, text)
        write_text(folder / "graded.log", "")
        run = {
            "origin": plan.origin,
            "options": _options_of(plan),
            "look": "look.json" if isinstance(looks, Look) else "look.#.json",
            "frames": [os.path.relpath(frame, folder) for frame in frames],
        }
        write_text(folder / "run.json", json.dumps(run))  # last, since it makes the folder count
        return cls(folder)

    def log(self, frame: Path, result: Path) -> None:
        checksum = _checksum(result)
        with self._writing, open(self.folder / "graded.log", "a", encoding="ascii") as log:
            log.write("\n" + json.dumps([os.path.relpath(frame, self.folder), checksum]))
            log.flush()
            os.fsync(log.fileno())
            self.checksums.setdefault(frame, set()).add(checksum)

    def graded(self) -> set[Path]:
        """A frame that has been restored or rendered again is not among these."""
        return {
            frame for frame, sums in self.checksums.items() if frame.is_file() and _checksum(frame) in sums
        }

    def delete(self) -> None:
        with suppress(OSError):
            (self.folder / "run.json").unlink()
        shutil.rmtree(self.folder, ignore_errors=True)

    def refusal(self, plan: Plan) -> OptionError:
        return OptionError(
            f"a run that did not finish has graded some of these frames in place, with another look or other "
            f"options. Finish it: repeat it, or apply {self.look_file} with its options and "
            f"{option('overwrite')}. To grade those frames a second time, delete that folder.",
            plan.shot.name,
        )

    def _absolute(self, name: str) -> Path:
        return Path(os.path.normpath(self.folder / name))


def unfinished_looks(plan: Plan) -> Looks | None:
    """Return the looks of a stopped run of this plan. A new fit would measure frames that it has graded."""
    for journal in _journals(plan) if plan.in_place else ():
        if journal.graded():
            if journal.origin != plan.origin:
                raise journal.refusal(plan)
            return load_looks(journal.look_file)
    return None


@contextmanager
def once_only(looks: Looks, plan: Plan) -> Iterator[Plan]:
    """Yield the plan without the frames that a stopped run graded. The folder goes when none are left."""
    if not plan.in_place or plan.to_movie:  # a movie is replaced whole, in one step
        yield plan
        return
    tasks = {_real(task.output): task for task in reversed(plan.tasks)}  # held frames are links to one file
    tasks = dict(reversed(tasks.items()))
    journals, done = _journals(plan), set[Path]()
    with ExitStack() as locks:
        for journal in journals:
            _hold(journal, plan, locks)
            if graded := journal.graded():
                same_looks = _look_texts(load_looks(journal.look_file)) == _look_texts(looks)
                if not (same_looks and journal.options == _chosen(_options_of(plan))):
                    raise journal.refusal(plan)
            done |= graded
        own = _Journal.begin(looks, plan, list(tasks))
        _hold(own, plan, locks)
        left = {frame: task for frame, task in tasks.items() if frame not in done}
        logged = (replace(task, before_replacing=partial(own.log, frame)) for frame, task in left.items())
        before = {frame: _identity(frame) for frame in left}
        skipped = tuple(task.output for frame, task in tasks.items() if frame in done)
        yield replace(plan, tasks=tuple(logged), skipped=skipped)
    done |= {frame for frame in own.checksums if _identity(frame) != before[frame]}
    journals.append(own)
    if not done or not any(frame.exists() for journal in journals for frame in journal.frames - done):
        for journal in journals:
            journal.delete()


def _journals(plan: Plan) -> list[_Journal]:
    """Return those that share frames with the plan, or with one another."""
    frames = {_real(task.output) for task in plan.tasks}
    folders = {frame.parent for frame in frames}
    others = [_Journal(run.parent) for each in folders for run in sorted(each.glob(f"{_PREFIX}*/run.json"))]
    found: list[_Journal] = []
    while more := [each for each in others if each not in found and not frames.isdisjoint(each.frames)]:
        found += more
        frames = frames.union(*(each.frames for each in more))
    return found


def _hold(journal: _Journal, plan: Plan, locks: ExitStack) -> None:
    from filelock import FileLock, Timeout  # slow to load

    try:
        locks.enter_context(FileLock(journal.folder / "lock", timeout=0))
    except Timeout:
        raise WriteError(
            "another run is grading these frames in place. Let it end.", plan.shot.name
        ) from None
    except (OSError, NotImplementedError):
        pass  # some shares have no locks, and the log is sound without one


def _look_texts(looks: Looks) -> dict[str, str]:
    """Each is read back first, so that a look and its file give one text."""
    named = (
        {"look": looks} if isinstance(looks, Look) else {f"look.{key}": each for key, each in looks.items()}
    )
    return {f"{name}.json": look_to_text(look_from_text(look_to_text(look))) for name, look in named.items()}


def _options_of(plan: Plan) -> str:
    """Bars are measured and not chosen, and a half-graded shot may measure otherwise."""
    options = plan.tasks[0].options
    return repr(replace(options, bars=None, apply_mask=None if options.apply_mask is None else "a mask"))


def _chosen(options: str) -> set[str]:
    """Return those that are not at their defaults, so that a version with more options can finish the run."""
    given, usual = (re.split(r"(?:\(|, )(?=\w+=)", each[:-1]) for each in (options, repr(FileOptions())))
    return set(given[1:]) - set(usual)


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def _identity(path: Path) -> tuple[int, int] | None:
    with suppress(OSError):
        status = path.stat()
        return status.st_ino, status.st_mtime_ns
    return None


def _checksum(path: Path) -> str:
    digest = hashlib.sha256()
    with open(path, "rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()
