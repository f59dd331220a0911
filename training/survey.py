"""Fitting the three networks of a scene's survey. They learn as one, since only the last's answer is known.

They go on gaining from ten times the examples that the others can use, so only profiles are kept.
"""

from collections.abc import Sequence
from concurrent.futures import Executor
from functools import partial, reduce
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

import losses
from examples import RIDERS, Examples
from optimiser import Back, Plan, descend, jitterer, untrained, worked
from orthograde.arrays import Pixels
from orthograde.method.learnt import field
from orthograde.method.learnt.network import Network
from orthograde.method.learnt.profile import profile
from orthograde.method.learnt.reasoning import SKETCHED
from orthograde.method.learnt.sketch import Sketches
from orthograde.method.learnt.surveying import COMPANY, Company, gathered, of_others, pairings

_PLAN = Plan((256, 160), epochs=2, rate=0.012, decay=0.025, noise=0.2)
_LIKENESS_WIDTHS, _SURVEY_WIDTHS = (160, 96), (224, 128)
# How many numbers stand for a picture, and for a pair.
_GIST, _LIKENESS = 96, 64
_LESSONS_A_STEP = 8


class Lesson(NamedTuple):
    """Some scenes of one size: the profiles of the shots and of their heroes, and the riders' codes."""

    own: Pixels
    of_hero: Pixels
    start: Pixels
    truth: Pixels
    weights: Pixels
    company: Company


def lesson_of(made: Examples) -> Lesson:
    codes = made.show(made.light)
    own = profile(Sketches(codes[..., :SKETCHED], made.traits))
    parts = own, profile(made.reference), codes[..., -RIDERS:], made.truth, made.weights
    return Lesson._make([*(each.astype(np.float16) for each in parts), made.company])


def fit_survey(lessons: Sequence[Lesson], rng: Generator, pool: Executor) -> dict[str, Network]:
    networks = _first_networks(np.concatenate([each.own for each in lessons[:200]]), rng)
    jitter = jitterer(lessons[0].own.shape[1], _PLAN, rng)

    def step(chosen: NDArray[np.intp]) -> list[Pixels]:
        some = [lessons[at] for at in chosen]
        # Drawn here, so that the order in which threads run changes nothing.
        noise = [jitter(2 * len(each.own)) for each in some]
        parts = pool.map(partial(_gradients, networks), some, noise)
        return [reduce(np.add, each) for each in zip(*parts, strict=True)]

    order = np.concatenate([rng.permutation(len(lessons)) for _ in range(_PLAN.epochs)])
    steps = np.array_split(order, max(len(order) // _LESSONS_A_STEP, 1))
    layers = [layer for each in networks.values() for layer in each.layers]
    descend(layers, map(step, steps), len(steps), _PLAN)
    return networks


def _first_networks(profiles: Pixels, rng: Generator) -> dict[str, Network]:
    def inner(inputs: int, outputs: int, widths: tuple[int, ...]) -> Network:
        """Its inputs change as they are learnt, so they are given a mean of 0 and a spread of 1."""
        return untrained(np.repeat([[-1], [1]], inputs, axis=1), outputs, Plan(widths), rng)

    gist, likeness = untrained(profiles, _GIST, _PLAN, rng), inner(2 * _GIST, _LIKENESS, _LIKENESS_WIDTHS)
    for network in (gist, likeness):  # or nothing would reach the networks that they tell
        network.layers[-1][:] = rng.normal(0, 0.1, network.layers[-1].shape)
    survey = inner(2 * _GIST + 3 * _LIKENESS + COMPANY, field.NUMBERS, _SURVEY_WIDTHS)
    return {"gist": gist, "likeness": likeness, "survey": survey}


def _gradients(networks: dict[str, Network], lesson: Lesson, noise: Pixels) -> list[Pixels]:
    """Go through `surveyed` and back again, and return the derivative by each layer of each network."""
    own, of_hero, start, truth, weights = (each.astype(np.float32) for each in lesson[:-1])
    gist, company, pairs = networks["gist"], lesson.company, pairings(lesson.company)
    gists, back_to_profiles = worked(gist, gist.standardised(np.vstack([own, of_hero])) + noise)
    likenesses, back_to_pairs = _through(networks["likeness"], np.hstack(gists[pairs]))
    answers, back = _through(networks["survey"], gathered(gists, likenesses, company))
    of_survey, slope = back(losses.of_field(start, truth, weights)(np.arange(len(own)), answers)[1])

    ends = np.cumsum([_GIST, _GIST, _LIKENESS, _LIKENESS, _LIKENESS])
    by_gap, by_hero, to_hero, to_others, from_hero, _ = np.hsplit(slope, ends)
    # Each shot of these scenes keeps all the others company, so their mean is its own way back.
    to_each = [to_others / company.shape[1]] * company.shape[1]
    of_likeness, slope = back_to_pairs(np.vstack([to_hero, of_others(from_hero, company), *to_each]))
    by_gists, shots = np.vstack([by_gap, by_hero - by_gap]), len(own)
    by_ends = np.vstack(np.hsplit(slope, 2)).reshape(-1, shots, _GIST)
    for rows, part in zip(pairs.reshape(-1, shots), by_ends, strict=True):
        by_gists[rows] += part
    return [*back_to_profiles(by_gists)[0], *of_likeness, *of_survey]


def _through(network: Network, inputs: Pixels) -> tuple[Pixels, Back]:
    """As `worked`, for an inner network, with a way back that reaches its inputs."""
    answers, back = worked(network, network.standardised(inputs))

    def further(slope: Pixels) -> tuple[list[Pixels], Pixels]:
        of_layers, slope = back(slope)
        return of_layers, slope @ network.layers[0][:-1].T / np.sqrt(1 + inputs * inputs / 4)

    return answers, further
