"""How `shot` and `grade` do on footage as it comes: over-exposed, left in log, scene-linear or subtitled.

    python benchmarks/bench_footage.py [--scenes DIR] [--plates DIR] [--looks DIR] [--photographs DIR]

Figures are the mean CIEDE2000. The photographs must be ones that training never saw. See docs/figures.md.
"""

import argparse
import io
import logging
from itertools import cycle
from pathlib import Path

import numpy as np
import PyOpenColorIO as ocio
from PIL import Image

import grades
import orthograde
import overlays
import real_looks
import scenes
from bench_quality import PEERS, peer
from real_looks import exposed, rounded

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
SOME = np.s_[::3, ::3]
LOGS = ("ARRI LogC3 (EI800)", "S-Log3 S-Gamut3.Cine", "V-Log V-Gamut")
STRANGERS = 60


def in_log(codes, space):
    """What a camera would have recorded of the scene that ACES shows as these codes."""
    config, scene = ocio.Config.CreateFromBuiltinConfig("studio-config-latest"), np.minimum(codes, 0.97)
    shown = ocio.DisplayViewTransform(space, "sRGB - Display", "ACES 2.0 - SDR 100 nits (Rec.709)")
    config.getProcessor(shown, ocio.TRANSFORM_DIR_INVERSE).getDefaultCPUProcessor().applyRGB(scene)
    return rounded(scene)


def as_jpeg(codes):
    Image.fromarray(np.uint8(np.rint(255 * codes))).save(file := io.BytesIO(), "JPEG", quality=85)
    return real_looks.codes_of(Image.open(file))


def angles(folder, rng):
    """Each angle is matched to the one before it."""
    logs = cycle(LOGS)
    for scene in sorted(path for path in folder.iterdir() if path.is_dir()):
        shots = list(real_looks.pictures_in(scene).values())
        for own, other in zip(shots, [shots[-1], *shots], strict=False):
            stops, warmth = rng.uniform(1, 2), rng.uniform(-0.3, 0.3)
            over, other_over, other_under, under = (
                rounded(exposed(each, sign * stops, warmth))
                for each, sign in ((own, 1), (other, 1), (other, -1), (own, -1))
            )
            cases = {
                "the source 1 to 2 stops over": (over, other, own),
                "the reference 1 to 2 stops brighter": (own, other_over, over),
                "the reference 1 to 2 stops darker": (own, other_under, under),
                "the source left in log": (in_log(own, next(logs)), other, own),
            }
            yield from ((kind, "shot", *map(grades.decode, each)) for kind, each in cases.items())


def plates(folder, rng):
    """Halves of a plate stand for angles, so one may hold the sky or the window and the other not."""
    for plate in scenes.load([folder], bundled=())[1].values():
        for halves in (np.array_split(plate, 2, axis) for axis in (0, 1)):
            for own, other in (halves, halves[::-1]):
                gains = np.exp2(
                    rng.uniform(1, 2) * rng.choice([-1, 1]) + rng.uniform(-0.3, 0.3) * np.r_[1, 0, -1]
                )
                yield "scene-linear halves that match", "shot", own, other, own
                yield "those, 1 to 2 stops apart", "shot", own * gains, other, own


def stills(photographs, looks, rng):
    kinds = {
        "a clean still": rounded,
        "with a subtitle": overlays.subtitled,
        "with timecode": overlays.with_timecode,
        "with a hairline border": overlays.bordered,
        "as a JPEG of quality 85": as_jpeg,
    }
    for case in real_looks.strangers(
        real_looks.pictures_in(photographs), real_looks.tables_in(looks), STRANGERS, rng
    ):
        for kind, change in kinds.items():
            yield kind, "grade", *map(grades.decode, (case.source, change(case.reference), case.truth))


def measure(cases):
    rows = {}
    for kind, mode, source, reference, truth in cases:
        results = (
            source[SOME],
            *(peer(name, source[SOME], reference[SOME]) for name in PEERS),
            orthograde.fit(source, reference, mode).apply(source[SOME]),
        )
        rows.setdefault(f"{mode}: {kind}", []).append([grades.error(each, truth[SOME]) for each in results])
    for kind, errors in rows.items():
        none, *peers, ours = np.mean(errors, axis=0)
        print(f"{f'{kind}, {len(errors)}':<50}{none:12.2f}{min(peers):12.2f}{ours:12.2f}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scenes", type=Path, default=DATA / "scenes")
    parser.add_argument("--plates", type=Path, default=DATA / "hdr")
    parser.add_argument("--looks", type=Path, default=DATA / "looks")
    parser.add_argument("--photographs", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    logging.getLogger("orthograde").setLevel(logging.ERROR)
    print(f"{'':<50}{'no match':>12}{'best peer':>12}{'ours':>12}")
    for cases, *folders in (
        (angles, arguments.scenes),
        (plates, arguments.plates),
        (stills, arguments.photographs, arguments.looks),
    ):
        if all(each and each.is_dir() for each in folders):
            measure(cases(*folders, np.random.default_rng(arguments.seed)))
        else:
            print(f"The {cases.__name__} are not measured: name their folders.")


if __name__ == "__main__":
    main()
