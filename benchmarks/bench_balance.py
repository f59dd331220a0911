"""How much nearer the truth `balance` is than pair by pair, in mean CIEDE2000, and how its time grows.

    python benchmarks/bench_balance.py [--scenes DIR] [--looks DIR] [--photographs DIR] [--names a,b]

The scenes are folders of angles, and the looks are .cube files from sRGB to sRGB. See docs/figures.md.
"""

import argparse
import logging
import sys
import time
from itertools import cycle
from pathlib import Path

import numpy as np
import skimage.data
from PIL import Image

import grades
import orthograde
import real_looks
from timing import report

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
METHODS = ("no match", "pair by pair", "balance")
KINDS = ("the hero as it is", "the hero thrown off too")
SOME, CELL = np.s_[::3, ::3], (200, 84)
FEW, MANY = 20, 200


def linear(codes):
    return grades.decode(codes).astype(np.float32)


def judged(angles, hero, looks):
    """Yield, for each angle but the hero, each method's error, whether it was left alone, and pictures."""
    shots = [linear(look(angle)) for look, angle in zip(looks, angles, strict=True)]
    for place, joint in enumerate(orthograde.balance(shots, hero).values()):
        if place != hero:
            shot, truth = shots[place], linear(looks[hero](angles[place]))
            results = shot, orthograde.fit(shot, shots[hero], "shot").apply(shot), joint.apply(shot)
            errors = [grades.error(each[SOME], truth[SOME]) for each in results]
            yield errors, not joint.steps, [small(each) for each in (shots[hero], *results, truth)]


def small(light):
    return Image.fromarray(np.uint8(np.rint(255 * grades.encode(light)))).resize(CELL, Image.Resampling.BOX)


def draw(path, rows):
    """Hero, shot, pair by pair, balanced and truth."""
    sheet = Image.new("RGB", (10 * CELL[0], (len(rows) + 1) // 2 * CELL[1]))
    for place, row in enumerate(rows):
        for column, picture in enumerate(row):
            sheet.paste(picture, ((place % 2 * 5 + column) * CELL[0], place // 2 * CELL[1]))
    sheet.save(path)


def accuracy(arguments):
    """One draw of looks is too few: the ratio moves by several hundredths from one to the next."""
    names, tables, rows = arguments.names, real_looks.tables_in(arguments.looks), {}
    draws = {f"seed {seed}": seed for seed in range(arguments.seed, arguments.seed + arguments.draws)}
    for label, seed in draws.items():
        rng, kinds = np.random.default_rng(seed), cycle(KINDS)
        for name in names:
            angles = list(real_looks.pictures_in(arguments.scenes / name).values())
            for hero, kind in zip(range(len(angles)), kinds, strict=False):
                looks = [real_looks.real_look(tables, rng) for _ in angles]
                looks[hero] = looks[hero] if kind == KINDS[1] else real_looks.rounded
                rows.setdefault((name, kind, label), []).extend(judged(angles, hero, looks))

    print(f"{'':<32}", *(f"{each:>13}" for each in (*METHODS, "left alone")))
    for label in (*names, *draws, *KINDS, "all"):
        chosen = [row for key, own in rows.items() if label in (*key, "all") for row in own]
        errors = np.mean([row[0] for row in chosen], axis=0)
        print(
            f"{f'{label}, {len(chosen)}':<32}",
            *(f"{each:13.2f}" for each in errors),
            f"{sum(row[1] for row in chosen):13}",
        )
    if arguments.sheet:
        draw(arguments.sheet, [row[2] for row in chosen[:: len(draws)]])
    return report("balance's error / pair by pair's", errors[2] / errors[1], at_most=0.9)


def strangers(arguments):
    """Add an unrelated photograph, or an angle of another scene, to each scene. No shot is thrown off."""
    rng, found, changes = np.random.default_rng(arguments.seed), {}, []
    for name in arguments.names:
        angles = [linear(each) for each in real_looks.pictures_in(arguments.scenes / name).values()]
        others = [path for path in sorted(arguments.scenes.glob("*/*.jpg")) if path.parent.name != name]
        photographs = sorted(arguments.photographs.glob("*.jpg"))
        for kind, paths in [("unrelated photographs", photographs), ("angles of other scenes", others)] * 2:
            added = linear(real_looks.codes_of(Image.open(rng.choice(paths))))
            *own, last = orthograde.balance([*angles, added], 0).values()
            found.setdefault(kind, []).append(last)
            for look, angle in zip(own[1:], angles[1:], strict=True):
                found.setdefault("a scene's own angles", []).append(look)
                changes.append(grades.error(look.apply(angle[SOME]), angle[SOME]))
    for kind, looks in found.items():
        report(f"share left alone of {len(looks)}: {kind}", np.mean([not each.steps for each in looks]))
        report("share named in a warning", np.mean([bool(each.warnings) for each in looks]))
    report("change to angles that matched already", np.mean(changes))


def takes(count, rng):
    """A scene of framings of one photograph, each with its own exposure and white balance."""
    photograph = skimage.data.coffee() / np.float32(255)
    corners = rng.integers((0, 0), (220, 280), (count, 2))
    return [
        linear(real_looks.exposed(photograph[y : y + 180, x : x + 320], *rng.uniform(-0.3, 0.3, 2)))
        for y, x in corners
    ]


def speed():
    """CPU time, since the two runs are too long to take turns."""
    rng, taken = np.random.default_rng(0), []
    for count in (2, FEW, MANY):  # the first loads the modules
        shots, start = takes(count, rng), time.process_time()
        orthograde.balance(shots, 0)
        taken.append(time.process_time() - start)
    report(f"CPU seconds for each of {MANY} shots", taken[2] / MANY)
    return report(f"time for {MANY} shots / time for {FEW}", taken[2] / taken[1], at_most=12)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--scenes", type=Path, default=DATA / "scenes")
    parser.add_argument("--looks", type=Path, default=DATA / "looks")
    parser.add_argument("--photographs", type=Path, default=DATA / "natural")
    parser.add_argument("--names", type=lambda text: text.split(","), help="only these scenes")
    parser.add_argument("--sheet", type=Path, help="a contact sheet to write")
    parser.add_argument("--only", choices=("accuracy", "strangers", "speed"))
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--draws", type=int, default=6, help="how many times to draw the looks")
    arguments = parser.parse_args()
    logging.getLogger("orthograde").setLevel(logging.ERROR)
    met = []
    if all(each.is_dir() for each in (arguments.scenes, arguments.looks, arguments.photographs)):
        arguments.names = arguments.names or [
            path.name for path in sorted(arguments.scenes.glob("*/")) if path.is_dir()
        ]
        if arguments.only in (None, "accuracy"):
            met.append(accuracy(arguments))
        if arguments.only in (None, "strangers"):
            strangers(arguments)
    else:
        print("Accuracy is not measured: name real pictures with --scenes, --looks and --photographs.")
    if arguments.only in (None, "speed"):
        met.append(speed())
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
