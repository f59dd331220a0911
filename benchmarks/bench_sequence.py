"""Grading a shot of EXR frames, against oiiotool only copying them.

Run: python benchmarks/bench_sequence.py. It needs about 2 GB of temporary space, and Linux or macOS.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import numpy as np
import OpenImageIO as oiio
import skimage.data

import orthograde
from timing import report, seconds

UHD = (3840, 2160)
TENTH_OF_UHD = (1214, 683)
# Measured by a small parent, since on Linux a child's peak counts that of the process that started it.
PEAK_MEMORY = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, capture_output=True);"
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


def linear(photograph):
    return ((photograph / 255) ** 2.2).astype(np.float32)


def make_shot(folder: Path, size: tuple[int, int], frames: int) -> str:
    """Write a grainy half-float ZIP frame, and link it under each frame's name."""
    folder.mkdir()
    picture = oiio.ImageBuf(linear(skimage.data.coffee()))
    plate = oiio.ImageBufAlgo.resample(picture, roi=oiio.ROI(0, size[0], 0, size[1], 0, 1, 0, 3)).get_pixels()
    plate *= np.exp2(4 * plate**4 + np.random.default_rng(0).normal(0, 0.03, plate.shape)).astype(np.float32)
    frame = oiio.ImageBuf(plate)
    frame.specmod().attribute("compression", "zip")
    assert frame.write(str(folder / "plate.0001.exr"), "half")
    for number in range(2, frames + 1):
        os.link(folder / "plate.0001.exr", folder / f"plate.{number:04d}.exr")
    return str(folder / "plate.%04d.exr")


def run(*command: str) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def main(folder: Path) -> bool:
    look, output = str(folder / "look.json"), str(folder / "graded.%04d.exr")
    orthograde.fit(linear(skimage.data.coffee()), linear(skimage.data.astronaut())).save(look)
    large, small = make_shot(folder / "large", UHD, 24), make_shot(folder / "small", TENTH_OF_UHD, 240)
    # The one that comes with the OpenImageIO that we use, so that both sides have the same codec.
    oiiotool = shutil.which("oiiotool", path=sysconfig.get_path("scripts")) or "oiiotool"

    def apply(shot: str, frames: int) -> list[str]:
        return [sys.executable, "-m", "orthograde", "apply", look, shot, "-o", output, f"--frames=1-{frames}"]

    def megabytes(frames: int) -> float:
        peak = int(run(sys.executable, "-c", PEAK_MEMORY, *apply(large, frames)))
        return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6

    graded, copied = seconds(
        lambda: run(*apply(large, 24)),
        lambda: run(oiiotool, "--frames", "1-24", large, "-o", output),
        repeats=2,
    )
    few, many = seconds(lambda: run(*apply(small, 24)), lambda: run(*apply(small, 240)), repeats=1)
    short_peak, long_peak = megabytes(8), megabytes(24)
    met = [
        report("apply, 24 UHD half ZIP frames (frames a second)", 24 / graded),
        report("apply over oiiotool copying them (time)", graded / copied, at_most=1.15),
        report("peak memory (MB)", long_peak, at_most=700),
        report("peak memory, 24 frames over 8", long_peak / short_peak, at_most=1.15),
        report("time at ten times the pixels", graded / few, at_most=12),
        report("time at ten times the frames", many / few, at_most=12),
    ]
    return all(met)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(0 if main(Path(scratch)) else 1)
