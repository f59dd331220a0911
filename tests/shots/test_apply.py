"""The apply command and grade_files, on shots."""

import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import orthograde
from images.making import LOOK, check_shot, frame_pixels, graded, read, wait_for, write, write_shot
from orthograde.colour.spaces import Spaces
from orthograde.images.grading.options import FileOptions
from orthograde.look.diffusion import Diffusion
from orthograde.look.look import Look, ViewName
from orthograde.look.steps import Matrix
from orthograde.shots import running as shots
from orthograde.shots.planning import plan_shot

APPLY = ("apply", "look.json", "in/plate.####.exr")


@pytest.mark.parametrize(
    ("source", "output"),
    [
        ("in/plate.####.exr", "out/plate.%04d.exr"),
        ("in", "out"),
        ("in/plate.%04d.exr", "out/"),
        ("in/", "out/plate.####.exr"),
    ],
)
def test_patterns_and_folders(cli, source, output):
    numbers = [-2, -1, 0, 2, 1234567]
    write_shot(numbers)
    result = cli("apply", "look.json", source, "-o", output)
    check_shot(numbers)
    assert result.stdout == ""
    first, *rest = result.stderr.splitlines()
    assert "frames missing: 1, 3-1234566" in first
    assert sum("assumed" in line for line in rest) == 1
    assert any("5/5 [00:0" in line and "<" in line for line in rest)


def test_a_picture(cli):
    write_shot([7])
    cli("apply", "look.json", "in/plate.0007.exr", "-o", "out/plate.####.exr", "--strength", "0.5")
    check_shot([7], look=LOOK.with_strength(0.5))
    assert "no such file" in cli("apply", "look.json", "gone.exr", "-o", "a.exr", status=1).stderr


def test_the_pixels_are_the_same_however_the_range_is_cut(cli):
    write_shot(range(-1, 5))
    for frame, look in ((0, LOOK), (3, Look(LOOK.steps[:1], Diffusion([0.1], [[0.2] * 3])))):
        look.save(f"key.{frame}.json")
    cli("apply", "key.#.json", "in", "-o", "whole")
    for frames in ("-1-3x2", "4", "0,2"):
        cli("apply", "key.#.json", "in", "-o", "cut", f"--frames={frames}")
    for name in os.listdir("in"):
        assert read(f"whole/{name}")[0].tobytes() == read(f"cut/{name}")[0].tobytes()


def test_match_fits_one_look_on_the_whole_shot_however_the_range_is_cut(cli):
    Path("in").mkdir()
    for number in range(4):
        write(f"in/plate.{number:04d}.exr", frame_pixels(0, (24, 32)) * 2.0**number)
    write("still.exr", frame_pixels(9, (24, 32)) ** 2)
    cli("match", "in", "still.exr", "-o", "whole")
    cli("match", "in", "still.exr", "-o", "cut", "--frames", "3")
    np.testing.assert_array_equal(read("cut/plate.0003.exr")[0], read("whole/plate.0003.exr")[0])
    assert read("whole/plate.0003.exr")[0].mean() > 2 * read("whole/plate.0000.exr")[0].mean()


def test_keyed_looks_dissolve_in_linear_light_and_hold_at_the_ends():
    write_shot(range(7))
    bright = Look([Matrix(3 * np.eye(3))])
    orthograde.grade_files({5: bright, 1: LOOK}, "in", "out")
    for number, share in enumerate([0, 0, 0.25, 0.5, 0.75, 1, 1]):
        pixels = frame_pixels(number)
        expected = (1 - share) * graded(pixels) + share * 3 * pixels
        np.testing.assert_allclose(read(f"out/plate.{number:04d}.exr")[0], expected, rtol=1e-4)


def test_each_frame_gets_its_own_mask(cli):
    write_shot([1, 2])
    for number in (1, 2):
        write(f"matte.{number}.exr", np.full((12, 16, 1), number - 1, np.float32))
    cli(*APPLY, "-o", "out", "--apply-mask", "matte.#.exr")
    np.testing.assert_array_equal(read("out/plate.0001.exr")[0], frame_pixels(1))
    np.testing.assert_allclose(read("out/plate.0002.exr")[0], graded(frame_pixels(2)), rtol=1e-4)


def test_bad_frames_are_listed_at_the_end_and_stop_nothing(cli):
    write_shot(range(1, 8))
    os.truncate("in/plate.0002.exr", 900)
    for number in (4, 5):
        os.truncate(f"in/plate.{number:04d}.exr", 0)
    *_, heading, cut, empty, missing = cli(
        *APPLY, "-o", "out", "--frames", "1-8", status=1
    ).stderr.splitlines()
    check_shot([1, 3, 6, 7])
    assert "4 of 8 frames failed" in heading
    assert "plate.0002.exr: is truncated" in cut
    assert "plate.0004.exr" in empty and "4-5" in empty and "empty" in empty
    assert "8: missing" in missing
    with pytest.raises(orthograde.OrthoGradeError, match="3 of 7 frames failed"):
        orthograde.grade_files(LOOK, "in", "out")


def test_skip_existing_resumes(cli):
    write_shot(range(4))
    cli(*APPLY, "-o", "out", "--frames", "0-1")
    Path("out/plate.0002.exr").touch()
    kept = os.stat("out/plate.0001.exr").st_ino
    assert "Skipping 2 frames" in cli(*APPLY, "-o", "out", "--skip-existing").stderr
    assert os.stat("out/plate.0001.exr").st_ino == kept
    check_shot(range(4))
    assert "Skipping 4 frames" in cli(*APPLY, "-o", "out", "--skip-existing").stderr


@pytest.mark.parametrize(
    ("arguments", "status", "cause"),
    [
        (["-o", "one.exr"], 2, "Put #### in its name"),
        (["-o", ""], 2, "name is empty"),
        (["-o", "out.avi"], 2, "cannot write this kind"),
        (["-o", "in"], 2, "--overwrite"),
        (["-o", "in/plate.%04d.exr", "--frames", "2"], 2, "--overwrite"),
        (["-o", "in", "--overwrite", "--skip-existing"], 2, "in place"),
        (["-o", "out", "--frames", "one"], 2, "not a frame range"),
        (["-o", "out", "--bit-depth", "8"], 2, "half, float"),
        (["-o", "out", "--strength", "nan"], 2, "strength"),
        (["-o", "out", "--output-space", "acesgc"], 2, "'ACEScg'"),
    ],
)
def test_mistakes_are_found_before_any_work(cli, arguments, status, cause):
    write_shot([1, 2])
    assert cause in cli(*APPLY, *arguments, status=status).stderr
    assert sorted(os.listdir()) == ["in", "look.json"]
    check_shot([1, 2], "in/plate.%04d.exr", look=Look())


def test_a_shot_can_be_graded_in_place_when_asked(cli):
    write_shot([1, 2])
    cli(*APPLY, "-o", "in", "--overwrite")
    check_shot([1, 2], "in/plate.%04d.exr")


def test_frames_overlap(monkeypatch):
    write_shot(range(6))
    monkeypatch.setattr("orthograde.shots.in_hand.available_threads", lambda: 2)
    together, real = threading.Barrier(3, timeout=30), shots.grade_file
    monkeypatch.setattr(shots, "grade_file", lambda *arguments: (together.wait(), real(*arguments))[1])
    orthograde.grade_files(LOOK, "in", "out")
    check_shot(range(6))


def test_cancelling_stops_after_the_frames_in_hand():
    write_shot(range(20))
    seen = []
    plan = plan_shot("in", "out", Spaces(), FileOptions())
    result = shots.grade_shot(
        LOOK, plan, on_progress=lambda *both: seen.append(both), cancelled=lambda: len(seen) >= 2
    )
    assert result.cancelled
    assert seen[:2] == [(1, 20), (2, 20)]
    assert sorted(result.written) == sorted(Path("out").iterdir())
    assert len(result.written) <= 4


@pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_being_stopped_leaves_no_half_frame_and_can_be_resumed(cli, name):
    size = (270, 480)
    write_shot(range(30), size=size)
    command = [sys.executable, "-m", "orthograde", *APPLY, "-o", "out"]
    with subprocess.Popen(
        command,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        wait_for(lambda: list(Path("out").glob("plate*")) and list(Path("out").glob(".*")))
        process.send_signal(getattr(signal, name))
        assert "Traceback" not in process.communicate()[1]
    assert process.returncode != 0
    done = [int(path.name.split(".")[1]) for path in Path("out").glob("plate*")]
    assert len(done) < 30
    if name != "SIGKILL":
        check_shot(done, size=size)
    cli(*APPLY, "-o", "out", "--skip-existing")
    check_shot(range(30), size=size)


def test_python_returns_the_files_and_logs_what_it_assumed(caplog):
    write_shot([1, 2, 3])
    with caplog.at_level("INFO", "orthograde"):
        written = orthograde.grade_files(LOOK, Path("in/plate.####.exr"), "out/", frames=range(1, 3))
    assert written == [Path("out/plate.0001.exr"), Path("out/plate.0002.exr")]
    assert "assumed" in caplog.text
    for look in ("look.json", {}, {"1": LOOK}):
        with pytest.raises(orthograde.OrthoGradeError, match="must be a Look"):
            orthograde.grade_files(look, "in", "out")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_bar_with_the_time_left():
    write_shot([1, 2])
    ours, theirs = os.openpty()
    with open(ours, "rb", buffering=0) as screen, open(theirs, "wb") as terminal:
        subprocess.run([sys.executable, "-m", "orthograde", *APPLY, "-o", "out"], stderr=terminal, check=True)
        assert re.search(rb"\r100%.* 2/2 \[\d\d:\d\d<00:00", screen.read(4096))


def test_failures_are_listed_in_one_order_however_they_end():
    write_shot([1])
    for name in ("left.7.exr", "right.7.exr"):
        Path("in", name).touch()
    result = shots.grade_shot(LOOK, plan_shot("in", "out", Spaces(), FileOptions()))
    result.failures.sort(key=lambda each: each.task.frame.path, reverse=True)
    with pytest.raises(orthograde.OrthoGradeError, match=r"left\.7\.exr, right\.7\.exr"):
        result.check()


def test_failures_among_several_sequences_are_named(cli):
    write_shot([1])
    for name in ("left.7.exr", "right.7.exr"):
        Path("in", name).touch()
    assert "  left.7.exr, right.7.exr: " in cli("apply", "look.json", "in", "-o", "out", status=1).stderr


def test_a_plates_look_warns_on_a_picture_that_has_been_through_a_view(cli):
    Look(LOOK.steps, view=ViewName("sRGB - Display", "Un-tone-mapped")).save("viewed.json")
    write("a.png", frame_pixels(0, (24, 32)), "uint8")
    for look, space, warns in (
        ("viewed", "srgb", True),
        ("viewed", "ACEScct", False),
        ("look", "srgb", False),
    ):
        result = cli("apply", f"{look}.json", "a.png", "-o", "b.png", "--source-space", space)
        assert ("tone-maps it again" in result.stderr) == warns
