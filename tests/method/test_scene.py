"""The joint mathematics, on links whose truth is known."""

from itertools import combinations, permutations

import numpy as np
import pytest

from orthograde.look.steps import Matrix, evaluate
from orthograde.method.scene.graph import Links, gather_links, place_shots
from orthograde.method.scene.joint import solve_together
from orthograde.method.scene.links import Link
from orthograde.method.scene.partners import LAYOUT, choose_pairs

COLOURS = (np.random.default_rng(0).uniform(0.15, 0.9, (200, 3)) ** 2).astype(np.float32)
GAINS = np.exp2(np.random.default_rng(1).uniform(-1, 1, (8, 3))).astype(np.float32)


def link(source, target, slip=0.0, error=4.0, odds=3.0):
    wanted = COLOURS * GAINS[target] * np.exp2(slip, dtype=np.float32)
    return Link(COLOURS * GAINS[source], wanted, np.full((200, 3), 1 / 200, np.float32), error, odds)


def stops_off(result):
    return np.abs(np.log2(result / (COLOURS * GAINS[0]))).mean()


def by_gains(shot, guess):
    return (Matrix(np.diag(guess.wanted.mean(axis=0) / guess.colours.mean(axis=0))),)


def test_a_chain_of_exact_links_reaches_its_far_end():
    pairs = [pair for shot in range(7) for pair in ((shot, shot + 1), (shot + 1, shot))]
    joint = solve_together([(*pair, link(*pair, error=0.5)) for pair in pairs], 0)
    assert stops_off(joint.balanced(7, COLOURS * GAINS[7])) < 0.01
    np.testing.assert_allclose(joint.balanced(0, COLOURS), COLOURS, rtol=1e-5)


def test_noisy_links_together_are_far_better_than_each_alone():
    rng = np.random.default_rng(2)
    links = {pair: link(*pair, rng.normal(0, 0.15, 3)) for pair in permutations(range(8), 2)}
    joint = solve_together([(*pair, each) for pair, each in links.items()], 0)
    together = np.mean([stops_off(joint.balanced(shot, COLOURS * GAINS[shot])) for shot in range(1, 8)])
    assert together < 0.6 * np.mean([stops_off(links[shot, 0].wanted) for shot in range(1, 8)])


def test_a_wrong_link_is_outvoted():
    pairs = list(permutations(range(5), 2))
    joint = solve_together([(*pair, link(*pair, 2.0 * (pair == (3, 0)))) for pair in pairs], 0)
    assert stops_off(joint.balanced(3, COLOURS * GAINS[3])) < 0.06  # a plain mean would be 0.2 off
    assert pairs[np.argmin(joint.trust)] == (3, 0)


def test_one_chance_likeness_does_not_bring_another_scene_in():
    def odds(pair):
        return 3.0 if (pair[0] < 3) == (pair[1] < 3) else 1.5 if set(pair) == {2, 3} else -2.0

    learnt = {pair: link(*pair, odds=odds(pair)) for pair in permutations(range(6), 2)}
    assert set(place_shots(Links(learnt, {}), 0, by_gains)) == {0, 1, 2}


def test_an_unusual_hero_keeps_its_scene_and_a_stranger_joins_only_if_included():
    def odds(pair):
        return -3.0 if 4 in pair else -0.7 if 0 in pair else 3.0

    links = Links({pair: link(*pair, odds=odds(pair)) for pair in permutations(range(5), 2)}, {})
    assert set(place_shots(links, 0, by_gains)) == {0, 1, 2, 3}
    placed = place_shots(links, 0, by_gains, {4})
    assert stops_off(evaluate(placed[4].steps, COLOURS * GAINS[4])) < 0.05
    assert placed[4].confidence < placed[3].confidence / 4


def test_takes_agree_exactly_even_where_their_set_up_is_misjudged():
    rng = np.random.default_rng(3)
    links = gather_links(
        combinations(range(4), 2),
        lambda *pair: link(*pair, rng.normal(0.3, 0.2, 3), odds=3.0 if 3 not in pair else -0.5),
        lambda first, second, _: link(first, second, error=0.6) if {first, second} == {2, 3} else None,
    )
    placed = place_shots(links, 0, by_gains)
    first, second = (evaluate(placed[shot].steps, COLOURS * GAINS[shot]) for shot in (2, 3))
    np.testing.assert_allclose(first, second, rtol=1e-4)
    assert placed[0].steps == () and sum(each.is_take for each in placed.values()) == 1


@pytest.mark.parametrize("count", [1, 2, 5, 20, 300])
def test_pairs_grow_as_the_shots_do_and_take_in_the_hero_and_each_twin(count):
    signatures = np.random.default_rng(4).normal(size=(count, LAYOUT + 40))
    half = count // 2
    signatures[half : 2 * half] = signatures[:half] + 0.01
    pairs = choose_pairs(list(signatures), 0)
    chosen = set(map(frozenset, pairs))
    assert len(chosen) == len(pairs) <= 4 * count
    assert all({shot, 0} in chosen for shot in range(1, count))
    assert all({shot, shot + half} in chosen for shot in range(half))
    assert count > 5 or len(pairs) == count * (count - 1) // 2
