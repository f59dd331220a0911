"""Matching a scene's shots with each other in view, on framings that share no detail."""

import numpy as np
import pytest

import grades
import orthograde
from orthograde.method.learnt.guessing import settled
from orthograde.method.learnt.profile import profile
from orthograde.method.learnt.sketch import CELLS
from orthograde.method.learnt.surveying import COMPANY, neighbours, surveyed
from orthograde.method.learnt.tones import encode
from pictures import photograph
from sketching import sketched

AREAS = np.s_[: 2 * CELLS]
GAINS = np.float32([[1, 0.7, 0.4], [0.3, 0.4, 0.6], [0.6, 0.8, 0.7]])


def quarters(name):
    return [part for half in np.array_split(photograph(name), 2) for part in np.array_split(half, 2, axis=1)]


def profile_of(sketches):
    return profile(sketches._replace(colours=encode(sketches.colours)))[:1]


def error(guess, gain):
    return grades.error(guess.wanted[None, AREAS], guess.colours[None, AREAS] / gain)


def test_uneven_scenes_come_much_nearer_and_none_ends_worse():
    left = []
    for name in ("astronaut", "coffee", "rocket"):
        hero, *truths = quarters(name)
        shots = [each * gain for each, gain in zip(truths, GAINS, strict=True)]
        _, *looks = orthograde.balance([hero, *shots], 0, include=["shot_2", "shot_3", "shot_4"]).values()
        results = [look.apply(shot) for look, shot in zip(looks, shots, strict=True)]
        before, after = (np.mean(list(map(grades.error, each, truths))) for each in (shots, results))
        left.append(after / before)
    assert np.mean(left) < 0.6 and max(left) < 1


def test_a_shot_is_moved_less_among_shots_that_match_than_among_uneven_ones():
    moves = []
    for name in ("astronaut", "chelsea", "coffee", "rocket"):
        first, second, *rest = quarters(name)
        hero, shot = sketched(first), sketched(second * np.float32([1, 0.95, 0.9]))
        companies = rest, [each * gain for each, gain in zip(rest, GAINS, strict=False)]
        moves.append([error(settled([shot, *map(sketched, each)], hero, None)[0], 1) for each in companies])
    among_even, among_uneven = np.mean(moves, axis=0)
    assert among_even < 0.9 * among_uneven


def test_a_lone_shot_is_its_own_company():
    assert neighbours(1).tolist() == [[0]]


def test_the_order_of_a_small_scene_changes_no_shot_s_survey():
    hero, *truths = quarters("astronaut")
    shots = [sketched(each * gain) for each, gain in zip(truths, GAINS, strict=True)]
    forwards, backwards = (
        surveyed(np.vstack(each), np.vstack([profile_of(sketched(hero))] * 3), neighbours(3)).numbers
        for each in (list(map(profile_of, shots)), list(map(profile_of, shots[::-1])))
    )
    np.testing.assert_allclose(forwards, backwards[::-1], atol=1e-3)
    assert np.abs(forwards[0] - forwards[1]).max() > 0.5


@pytest.mark.parametrize("count", [2, 3, 6, 7, 40])
def test_a_shot_s_company_is_other_shots_and_each_only_once(count):
    for shot, company in enumerate(neighbours(count).tolist()):
        assert len(set(company) - {shot}) == len(company) == min(count - 1, COMPANY)


@pytest.mark.parametrize("count", [1, 3])
def test_a_scene_in_other_units_settles_alike(count):
    hero, *shots = (sketched(each) for each in quarters("coffee")[: count + 1])
    small, large = (
        settled(
            [each._replace(colours=each.colours * unit) for each in shots],
            hero._replace(colours=hero.colours * unit),
            None,
        )
        for unit in (np.float32(1e3), np.float32(1e6))
    )
    np.testing.assert_allclose(large[0].wanted, 1e3 * small[0].wanted, rtol=0.01, atol=100)
