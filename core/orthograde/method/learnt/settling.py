"""Settling the shots of a scene together, after matching each to the hero.

The other shots show what a pair cannot: how uneven the scene was, what in the hero is only its content,
and materials that the hero lacks.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from orthograde.arrays import Pixels
from orthograde.method.learnt import field
from orthograde.method.learnt.materials import compare
from orthograde.method.learnt.network import Network, load
from orthograde.method.learnt.profile import profile
from orthograde.method.learnt.reasoning import SKETCHED, Question, Reasoning, Show, answered, as_one_scene
from orthograde.method.learnt.sketch import CELLS, KINDS, Sketches, areas
from orthograde.method.learnt.tones import OPPONENTS, joined

# A shot is settled against those that lie this far from it in the cut, since they must agree with it most.
_STEPS = (1, -1, 2, -2, 3)
COMPANY = len(_STEPS)
_ROUNDS = 2


def neighbours(count: int) -> NDArray[np.intp]:
    """Return the company of each of that many shots."""
    steps = [step for step in dict.fromkeys(step % count for step in _STEPS) if step]
    return (np.arange(count)[:, np.newaxis] + np.array(steps, np.intp)) % count


def as_a_scene(
    light: Pixels,
    traits: Pixels,
    hero: Sketches,
    company: NDArray[np.intp],
    show: Show,
    networks: Callable[[str], Network] = load,
) -> Reasoning[Pixels]:
    """`company` has, for each shot, the rows of some of the others. `networks` are those for pairs."""
    start, look_in = show(light), networks("look")
    codes, odds, error = answered(as_one_scene(light, traits, hero, show), networks)
    count = np.tile(np.arange(COMPANY) < company.shape[1], (len(codes), 1))
    if not company.shape[1]:
        company = np.arange(len(codes))[:, np.newaxis]

    def of_others(rows: Pixels) -> Pixels:
        return np.asarray(rows[company].mean(axis=1))

    goal, first = profile(hero), profile(Sketches(start[..., :SKETCHED], traits))
    wanted, given = look_in(goal), look_in(first)
    at_first = joined(first - goal, given, odds, np.log(error))
    for _ in range(_ROUNDS):
        own = Sketches(codes[..., :SKETCHED], traits)
        present = look_in(latest := profile(own))
        back = field.fitted(field.terms(areas(codes)), OPPONENTS @ (areas(start) - areas(codes)))
        to_hero, to_others = compare(own, hero), compare(own, _pooled(own, company))
        # Undoing the change so far, undoing the others', and what all the others still lack.
        shared = back, of_others(back), of_others(to_hero.proposals.mean(axis=1))
        # A picture alone also hints at its look, and errs otherwise than a comparison does.
        looks = (
            wanted - present,
            back + wanted - given,
            wanted - of_others(given),
            of_others(present) - present,
        )
        proposals = np.hstack([to_hero.proposals, to_others.proposals, np.stack([*shared, *looks], axis=1)])
        of_pair = joined(goal, at_first, latest - goal, proposals, to_hero.support)
        around = of_others(joined(at_first, latest - goal, np.abs(back)))
        answers = yield Question("scene", joined(of_pair, count, to_others.support, around), codes, proposals)
        codes = np.clip(field.moved(codes, field.blended(answers, proposals)), 0, 1)
    return codes


def _pooled(shots: Sketches, company: NDArray[np.intp]) -> Sketches:
    """Return, for each shot, one sketch whose cells come from each of its company in turn."""
    rows = company[:, np.arange(CELLS) % company.shape[1]][:, np.newaxis]
    return Sketches(
        np.take_along_axis(shots.colours, np.tile(rows, KINDS), 0), np.take_along_axis(shots.traits, rows, 0)
    )
