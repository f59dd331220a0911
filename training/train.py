"""Make the coefficients behind `shot`, `grade`, `auto` and `balance` from photographs and generated grades.

    python training/train.py PHOTOGRAPHS... -o core/orthograde/method/learnt/coefficients.npz

JPEG and PNG files are taken to be sRGB photographs, and .hdr files to be latitude-longitude panoramas.
"""

import argparse
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

import examples
import losses
import photographs
import survey
from examples import RIDERS, Examples
from optimiser import Loss, Plan, fit
from orthograde.arrays import Pixels
from orthograde.method.learnt import field, network, reasoning
from orthograde.method.learnt.network import Network
from orthograde.method.learnt.settling import as_a_scene

PLANS = {
    "gains": Plan((128, 64), epochs=2),
    "round": Plan((256, 144, 96), epochs=1, rate=0.02),
    "judge": Plan((128, 64), epochs=2, rate=0.02),
    "look": Plan((192, 160, 128), epochs=2, decay=0.06, noise=0.3),
    "cast": Plan((64, 48), epochs=2, noise=0.3),
    "scene": Plan((128, 96), epochs=3, rate=0.012, decay=0.05, noise=0.3),
}
_CHUNK = 128
# The networks for angles, the survey and the scene's last get these many times the strangers' examples.
_PAIRED, _SURVEYED, _SETTLED = 1.5, 12, 1.35


class _Facts(NamedTuple):
    """What the losses need of some examples. The colours are the riders alone."""

    light: Pixels
    peaks: Pixels
    start: Pixels
    plain: Pixels
    truth: Pixels
    weights: Pixels
    one_scene: Pixels

    @classmethod
    def of(cls, made: Examples) -> "_Facts":
        light = made.light[..., -RIDERS:].copy()
        return cls(light, made.peaks, made.show(light), made.plain, made.truth, made.weights, made.one_scene)


def teach(
    make: Callable[[], Examples],
    reason: Callable[[Examples], reasoning.Reasoning[object]],
    count: int,
    rng: Generator,
) -> dict[str, Network]:
    """Follow one line of reasoning on every example, fitting each network when it is first asked."""
    lines, known = [], []
    for _ in range(-(-count // _CHUNK)):
        made = make()
        lines.append(reason(made))
        known.append(_Facts.of(made))
    networks: dict[str, Network] = {}
    lessons: list[reasoning.Question] = []
    answers = [None] * len(lines)
    while asked := _next_questions(lines, answers):
        name = asked[0].network
        if asked[0].codes is not None:
            # A network that is asked again goes on learning, from every time that it has been asked.
            lessons = (lessons if name in networks else []) + asked
            codes = np.concatenate([each.codes for each in lessons])
            inputs = np.concatenate([each.inputs for each in lessons])
            facts = _Facts._make(map(np.concatenate, zip(*known * (len(lessons) // len(asked)), strict=True)))
            outputs, loss = _loss(name, codes, facts)
            if asked[0].proposals is not None:
                loss = losses.of_blend(loss, np.concatenate([each.proposals for each in lessons]))
                outputs += asked[0].proposals.shape[1] * len(field.PARTS)
            networks[name] = fit(inputs, outputs, loss, PLANS[name], rng, networks.get(name))
            some = np.arange(len(inputs))[-5000:]
            print(f"{name}: error {loss(some, networks[name](inputs[some]))[0].mean():.2f}", flush=True)
        answers = [networks[name](each.inputs) for each in asked]
    return networks


def teach_survey(library: photographs.Library, count: int, rng: Generator) -> dict[str, Network]:
    def lesson(own: Generator) -> survey.Lesson:
        return survey.lesson_of(examples.scenes(library, own, _CHUNK))

    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return survey.fit_survey(list(pool.map(lesson, rng.spawn(-(-count // _CHUNK)))), rng, pool)


def _next_questions(
    lines: list[reasoning.Reasoning[object]], answers: Sequence[Pixels | None]
) -> list[reasoning.Question]:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        return [each for each in pool.map(_next_question, lines, answers) if each]


def _next_question(line: reasoning.Reasoning[object], answer: Pixels | None) -> reasoning.Question | None:
    try:
        question = next(line) if answer is None else line.send(answer)
    except StopIteration:
        return None
    riders = None if question.codes is None else question.codes[..., -RIDERS:].copy()
    return question._replace(inputs=question.inputs.astype(np.float16), codes=riders)


def _one_scene(made: Examples) -> reasoning.Reasoning[reasoning.Verdict]:
    return reasoning.as_one_scene(made.light, made.traits, made.reference, made.show)


def _strangers(made: Examples) -> reasoning.Reasoning[Pixels]:
    return reasoning.as_strangers(made.light, made.traits, made.reference, made.show)


def _whole_scene(made: Examples, known: dict[str, Network]) -> reasoning.Reasoning[Pixels]:
    assert made.company is not None
    return as_a_scene(made.light, made.traits, made.reference, made.company, made.show, known.__getitem__)


def _loss(name: str, codes: Pixels, facts: _Facts) -> tuple[int, Loss]:
    light, peaks, start, plain, truth, weights, one_scene = facts
    if name == "judge":
        return 5, losses.of_judge(start, codes, truth, weights, one_scene)
    if name in ("gains", "cast"):
        return 3, losses.of_gains(light, peaks, plain if name == "cast" else truth, weights)
    return field.NUMBERS, losses.of_field(plain if name == "look" else codes, truth, weights)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--examples", type=int, default=160_000, help="pairs of strangers. The rest follow")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    library, count = photographs.read(arguments.folders, arguments.seed), arguments.examples
    first, second, third, fourth = (np.random.default_rng([arguments.seed, each]) for each in (1, 2, 3, 4))
    angles = partial(examples.angles, library, first, _CHUNK)
    networks = teach(angles, _one_scene, round(_PAIRED * count), first)
    networks |= teach(partial(examples.strangers, library, second, _CHUNK), _strangers, count, second)
    networks |= teach_survey(library, _SURVEYED * count, third)
    scenes = partial(examples.scenes, library, fourth, _CHUNK)
    networks |= teach(scenes, partial(_whole_scene, known=networks), round(_SETTLED * count), fourth)
    network.save(networks, arguments.output)


if __name__ == "__main__":
    main()
