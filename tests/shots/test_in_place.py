"""However a run in place ends, running it again grades each frame once."""

import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest

import orthograde
from images.making import LOOK, check_shot, frame_pixels, read, write, write_shot
from orthograde.shots import running
from orthograde.shots.in_hand import frames_that_fit

FRAMES = range(1, 9)
NAME = "in/plate.%04d.exr"
IN_PLACE = ("in", "-o", "in", "--overwrite")
APPLY = ("apply", "look.json", *IN_PLACE)
# Die with no tidying, just before or just after the fourth frame is replaced.
KILLED = """
import os, sys
from orthograde.hosts.cli.main import main
rename, when = os.replace, sys.argv.pop(1)
def replace(source, target):
    last = str(target).endswith("0004.exr")
    if not (last and when == "before"):
        rename(source, target)
    if last:
        os._exit(9)
os.replace = replace
main()
"""


@pytest.fixture(autouse=True)
def _a_shot():
    write_shot(FRAMES)


@pytest.fixture
def interrupted(cli, monkeypatch):
    def run(*words):
        grade = running.grade_frame

        def until_the_fifth(blend, task, spaces):
            if task.frame.number >= 5:
                raise KeyboardInterrupt
            return grade(blend, task, spaces)

        with monkeypatch.context() as patch:
            patch.setattr(running, "grade_frame", until_the_fifth)
            assert "To finish, run this again" in cli(*words, status=1).stderr

    return run


@pytest.mark.parametrize("when", ["before", "after"])
def test_a_killed_run_is_finished_by_the_next(cli, run_python, when):
    assert run_python("-c", KILLED, when, *APPLY).returncode == 9
    assert "that a stopped run graded" in cli(*APPLY).stderr
    check_shot(FRAMES, NAME)


def test_it_may_be_finished_in_pieces_from_a_copy_or_from_python(cli, interrupted):
    interrupted(*APPLY)
    shutil.copytree("in", "copy", copy_function=shutil.copy)
    cli(*APPLY, "--frames", "3-6")
    cli("apply", "look.json", NAME, "-o", NAME, "--overwrite")
    check_shot(FRAMES, NAME)
    orthograde.grade_files(LOOK, "copy", "copy", overwrite=True)
    check_shot(FRAMES, "copy/plate.%04d.exr")


def test_frames_that_were_mended_or_restored_are_graded(cli):
    os.truncate(NAME % 3, 100)
    cli(*APPLY, status=1)
    write_shot([3, 4])
    cli(*APPLY)
    check_shot(FRAMES, NAME)


@pytest.mark.parametrize("change", [("--strength", "0.5"), ("--source-space", "acescg")])
def test_another_look_is_refused_until_the_first_is_finished(cli, interrupted, change):
    interrupted(*APPLY)
    assert "did not finish" in cli(*APPLY, *change, status=2).stderr
    (kept,) = Path("in").glob(".*/look.json")
    cli("apply", kept, *IN_PLACE)
    check_shot(FRAMES, NAME)
    cli(*APPLY, *change)


@pytest.mark.parametrize("last", ["", ", codec=None, fps=None, keep_bars=False, bars=None"])
def test_a_run_is_finished_by_a_version_with_more_options(cli, interrupted, last):
    interrupted(*APPLY, "--compression", "piz")
    (run,) = Path("in").glob(".*/run.json")
    as_released = (
        "FileOptions(source_space=None, output_space=None, layers=(), apply_mask=None, ignore_alpha=False, "
        f"bit_depth=None, overwrite=True, display=None, view=None, compression='piz'{last})"
    )
    run.write_text(json.dumps({**json.loads(run.read_text()), "options": as_released}))
    assert "did not finish" in cli(*APPLY, status=2).stderr
    cli(*APPLY, "--compression", "piz")
    check_shot(FRAMES, NAME)


@pytest.mark.parametrize("keys", [(), ("--key-frames", "1 8")])
def test_match_finishes_with_the_look_that_it_began_with(cli, interrupted, keys):
    write("still.exr", frame_pixels(99) ** 2)
    match = ("match", "in", "still.exr", *keys)
    cli(*match, "-o", "right")
    interrupted(*match, *IN_PLACE[1:])
    assert "did not finish" in cli(*match, *IN_PLACE[1:], "--mode", "paper", status=2).stderr
    cli(*match, *IN_PLACE[1:])
    assert sorted(os.listdir("in")) == sorted(os.listdir("right"))
    for name in os.listdir("right"):
        np.testing.assert_array_equal(read(f"in/{name}")[0], read(f"right/{name}")[0])


def test_a_held_frame_that_is_a_link_is_graded_once(cli):
    for held in range(9, 16):
        os.symlink("plate.0001.exr", NAME % held)
    cli(*APPLY)
    for held in range(9, 16):
        os.unlink(NAME % held)
    check_shot(FRAMES, NAME)


def test_a_second_run_at_the_same_time_is_refused(monkeypatch):
    grade = running.grade_frame

    def beside_another_run(blend, task, spaces):
        monkeypatch.setattr(running, "grade_frame", grade)
        with pytest.raises(orthograde.OrthoGradeError, match="another run"):
            orthograde.grade_files(LOOK, "in", "in", overwrite=True)
        return grade(blend, task, spaces)

    monkeypatch.setattr(running, "grade_frame", beside_another_run)
    orthograde.grade_files(LOOK, "in", "in", overwrite=True)
    check_shot(FRAMES, NAME)


@pytest.mark.parametrize(
    ("megabytes", "cores", "gigabytes", "frames"),
    [
        (100, 2, 16, 3),
        (100, 16, 64, 17),
        (100, 128, 512, 32),
        (100, 64, 2, 5),
        (600, 2, 16, 2),
        (600, 2, 2, 1),
    ],
)
def test_frames_in_hand_follow_the_cores_and_the_memory(megabytes, cores, gigabytes, frames):
    assert frames_that_fit(megabytes << 20, cores, gigabytes << 30) == frames
