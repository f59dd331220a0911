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

import numpy as np
from numpy.random import Generator

import examples
import losses
import photographs
from examples import RIDERS, Examples
from optimiser import Loss, Plan, fit
from orthograde.arrays import Pixels
from orthograde.method.learnt import field, network, reasoning
from orthograde.method.learnt.network import Network
from orthograde.method.learnt.settling import as_a_scene
from orthograde.method.learnt.tones import encode

PLANS = {
    "gains": Plan((96, 64), epochs=2),
    "round": Plan((192, 128, 96), epochs=1, rate=0.02),
    "judge": Plan((96, 64), epochs=2, rate=0.02),
    "look": Plan((192, 160, 128), epochs=2, decay=0.06, noise=0.3),
    "cast": Plan((64, 48), epochs=2, noise=0.3),
    "scene": Plan((160, 128, 96), epochs=2, rate=0.02, decay=0.05, noise=0.3),
}
# Strangers that were offered as one scene count for this much, so that with little evidence little is done.
_IMPOSTOR_WEIGHT = 0.3
_CHUNK = 128


def show(light: Pixels) -> Pixels:
    return np.clip(encode(light), 0, 1)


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
        known.append((show(made.light[..., -RIDERS:]), made.plain, made.truth, made.one_scene))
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
            outputs, loss = _loss(
                name, codes, *map(np.concatenate, zip(*known * (len(lessons) // len(asked)), strict=True))
            )
            if asked[0].proposals is not None:
                loss = losses.of_blend(loss, np.concatenate([each.proposals for each in lessons]))
                outputs += asked[0].proposals.shape[1] * len(field.PARTS)
            networks[name] = fit(inputs, outputs, loss, PLANS[name], rng, networks.get(name))
            some = np.arange(len(inputs))[-5000:]
            print(f"{name}: error {loss(some, networks[name](inputs[some]))[0].mean():.2f}", flush=True)
        answers = [networks[name](each.inputs) for each in asked]
    return networks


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
    return reasoning.as_one_scene(made.light, made.traits, made.reference, show)


def _strangers(made: Examples) -> reasoning.Reasoning[Pixels]:
    return reasoning.as_strangers(made.light, made.traits, made.reference, show)


def _whole_scene(made: Examples, of_pairs: dict[str, Network]) -> reasoning.Reasoning[Pixels]:
    assert made.company is not None
    return as_a_scene(made.light, made.traits, made.reference, made.company, show, of_pairs.__getitem__)


def _loss(
    name: str, codes: Pixels, start: Pixels, plain: Pixels, truth: Pixels, one_scene: Pixels
) -> tuple[int, Loss]:
    weights = np.maximum(one_scene, _IMPOSTOR_WEIGHT)
    if name == "judge":
        return 5, losses.of_judge(start, codes, truth, weights, one_scene)
    if name in ("gains", "cast"):
        return 3, losses.of_gains(codes, plain if name == "cast" else truth, weights)
    return field.NUMBERS, losses.of_field(plain if name == "look" else codes, truth, weights)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--examples", type=int, default=160_000, help="pairs of each kind")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    library, count = photographs.read(arguments.folders, arguments.seed), arguments.examples
    networks: dict[str, Network] = {}
    courses = (
        (examples.angles, _one_scene, count),
        (examples.strangers, _strangers, count),
        (examples.scenes, partial(_whole_scene, of_pairs=networks), round(1.15 * count)),
    )
    for number, (make, reason, size) in enumerate(courses, 1):
        rng = np.random.default_rng([arguments.seed, number])
        networks |= teach(partial(make, library, rng, _CHUNK), reason, size, rng)
    network.save(networks, arguments.output)


if __name__ == "__main__":
    main()
