"""How closely grain is matched, beside AV1's film grain synthesis, and what rendering it costs.

    python benchmarks/bench_grain.py [--polyu CHECKOUT] [--cc FOLDER] [PICTURE...]

CHECKOUT is csjunxu/PolyU-Real-World-Noisy-Images-Dataset, and FOLDER is CCImages in
csjunxu/Guided-Image-Denoising-TIP2018. Synthetic grain goes on scikit-image's photographs and on any PICTURE.
The error is that of the RMS, in sRGB codes, in each channel and each of three octaves.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import skimage.data
from PIL import Image
from scipy import ndimage

import orthograde
from film import KINDS, octave_rms, to_codes, to_linear
from orthograde.render import native
from timing import report, seconds

BUNDLED = ("astronaut", "chelsea", "coffee", "rocket", "retina")
SIDE = 768
# PolyU's clean twins are JPEGs of quality 75, so near detail the difference is largely the codec's.
FLAT_SHARE, FLAT_BLOCK = 0.4, 32
TO_YUV = np.array([[0.2126, 0.7152, 0.0722], [-0.1146, -0.3854, 0.5], [0.5, -0.4542, -0.0458]])


def middle(picture):
    height, width = (min(size, SIDE) // FLAT_BLOCK * FLAT_BLOCK for size in picture.shape[:2])
    top, left = (picture.shape[0] - height) // 32 * 16, (picture.shape[1] - width) // 32 * 16
    return picture[top : top + height, left : left + width] / np.float32(255)


def read(path):
    return middle(np.asarray(Image.open(path).convert("RGB")))


def polyu(folder, word, every):
    """Yield noisy and clean codes for one pair in `every`. The constants were tuned on the first of each."""
    for number, path in enumerate(sorted(folder.glob(f"*_{word}.JPG"))):
        if number % every == every // 2:
            yield read(path), read(path.with_name(path.name.replace(word, "mean")))


def cross_channel(folder):
    """Yield crops whose twins were saved without loss. The constants were tuned on the scenes A1 to A5."""
    for path in sorted(folder.glob("CC_60NoisyImage/*_[BC][0-9]_*.png")):
        yield read(path), read(folder / "CC_60MeanImage" / path.name.replace("Noisy", "Mean"))


def synthetic(paths):
    """Photographs have noise of their own, which no grain is known for, so each is slightly blurred first."""
    photographs = [*(middle(getattr(skimage.data, name)()) for name in BUNDLED), *map(read, paths)]
    for number, codes in enumerate(photographs):
        clean = ndimage.gaussian_filter(codes, (0.7, 0.7, 0))
        for kind in KINDS if number < len(BUNDLED) else [KINDS[number % len(KINDS)]]:
            yield to_codes(kind(to_linear(clean), np.random.default_rng(1000 + number))).clip(0, 1), clean


def flat_areas(clean):
    slopes = np.square(np.gradient(ndimage.gaussian_filter(clean.mean(axis=2), 1))).sum(axis=0)
    blocks = slopes.reshape(len(clean) // FLAT_BLOCK, FLAT_BLOCK, -1, FLAT_BLOCK).mean(axis=(1, 3))
    return np.kron(blocks <= np.quantile(blocks, FLAT_SHARE), np.ones((FLAT_BLOCK, FLAT_BLOCK), bool))


def ours(noisy, clean, twin):
    look = orthograde.fit_grain(to_linear(noisy), to_linear(clean) if twin else None)
    return to_codes(look.apply(to_linear(clean))).clip(0, 1) - clean


def av1(noisy, clean):
    """Return the grain that the decoder adds. The encoder's denoiser is told the true strength."""
    height, width = noisy.shape[:2]
    planes = np.rint(255 * noisy @ TO_YUV.T + [0, 128, 128]).clip(0, 255).astype(np.uint8).transpose(2, 0, 1)
    level = np.clip(round(2550 * float(((noisy - clean) @ TO_YUV[0]).std())), 1, 50)
    run = partial(subprocess.run, check=True, capture_output=True)
    with tempfile.TemporaryDirectory() as folder:
        source, stream, decoded = (Path(folder, name) for name in ("in.y4m", "out.ivf", "out.yuv"))
        source.write_bytes(
            f"YUV4MPEG2 W{width} H{height} F24:1 Ip A1:1 C444\nFRAME\n".encode() + planes.tobytes()
        )
        settings = ["--profile=1", "--passes=1", "--cpu-used=6", "--end-usage=q", "--cq-level=40"]
        run(["aomenc", *settings, f"--denoise-noise-level={level}", "--ivf", "-o", stream, source])
        frames = []
        for switches in ([], ["--skip-film-grain"]):
            run(["aomdec", "--rawvideo", *switches, "-o", decoded, stream])
            frames.append(np.fromfile(decoded, np.uint8).reshape(planes.shape).transpose(1, 2, 0) / 255)
    return (frames[0] - frames[1]) @ np.linalg.inv(TO_YUV).T


def accuracy(title, pairs):
    methods = {
        "one frame": partial(ours, twin=False),
        "twin": partial(ours, twin=True),
        **({"aomenc": av1} if shutil.which("aomenc") else {}),
        "no grain": lambda noisy, clean: 0 * clean,
    }
    errors = {(name, area): [] for name in methods for area in ("whole", "flat areas")}
    unevenness = []
    for noisy, clean in pairs:
        areas = {"whole": None, "flat areas": flat_areas(clean)}
        truths = {area: octave_rms(noisy - clean, where) for area, where in areas.items()}
        unevenness.append(truths["whole"] / truths["flat areas"])
        for name, method in methods.items():
            grain = method(noisy, clean)
            for area, where in areas.items():
                errors[name, area].append(100 * np.abs(octave_rms(grain, where) / truths[area] - 1))
    print(f"{title}, {len(errors['twin', 'whole'])} pictures: the median error in %")
    report("  (the true difference, whole over flat areas)", np.median(unevenness))
    withheld = sum((each > 99).all() for each in errors["one frame", "whole"])
    report("  (pictures given no grain from one frame)", withheld)
    targets = {"one frame": 10, "twin": 5}
    return [
        report(f"  {name}, {area}", np.median(each), at_most=targets.get(name))
        for (name, area), each in errors.items()
    ]


def false_grain(paths):
    """Count the photographs, as they are, whose texture comes back as grain of over 3 codes."""
    warned = []
    for codes in map(read, paths):
        look = orthograde.fit_grain(to_linear(codes))
        if 255 * np.std(to_codes(look.apply(to_linear(codes))).clip(0, 1) - codes) > 3:
            warned.append(bool(look.warnings))
    report(f"Of {len(paths)} photographs as they are, those given strong grain", len(warned))
    report("  with no warning", warned.count(False))


def speed():
    """Each grain is rendered at the size in pixels that it was learnt at, and as if learnt on HD."""
    rng, light = np.random.default_rng(0), to_linear(skimage.data.astronaut() / 255)
    colour = orthograde.fit(light, to_linear(skimage.data.coffee() / 255))
    frame = np.tile(light, (5, 8, 1))[:2160, :3840].copy()
    met = []
    for width in (3840, 1920):
        clean = frame[:128, :width]
        grains = [orthograde.fit_grain(kind(clean, rng), clean) for kind in KINDS]
        looks = [colour, *(colour.with_effect_of(each, "grain") for each in grains)]
        without, *times = seconds(*(partial(look.apply, frame) for look in looks), repeats=15)
        for kind, taken in zip(KINDS, times, strict=True):
            what = f"UHD with / without {kind.__name__} grain, learnt {width} wide"
            met.append(report(what, taken / without, at_most=2))
    return met


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--polyu", type=Path)
    parser.add_argument("--cc", type=Path)
    parser.add_argument("--only", choices=("speed", "accuracy", "texture"))
    parser.add_argument("pictures", nargs="*")
    arguments = parser.parse_args()
    print(f"Renderer: {native.describe()}")
    met = speed() if arguments.only in (None, "speed") else []
    if arguments.pictures and arguments.only in (None, "texture"):
        false_grain(arguments.pictures)
    if arguments.only in (None, "accuracy"):
        met += accuracy("Synthetic film grain", synthetic(arguments.pictures))
        if arguments.polyu:
            met += accuracy("PolyU, as shot", polyu(arguments.polyu / "OriginalImages", "Real", 2))
            met += accuracy("PolyU's crops, saved again", polyu(arguments.polyu / "CroppedImages", "real", 5))
        if arguments.cc:
            met += accuracy("Cross-channel crops", cross_channel(arguments.cc))
    sys.exit(not all(met))
