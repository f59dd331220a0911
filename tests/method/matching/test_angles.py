"""`shot` mode on pictures that share no detail. Training saw none of these photographs."""

import numpy as np
import pytest
import skimage.data

import grades
import orthograde
from orthograde.images.picture import Picture
from orthograde.method.matching import shot
from orthograde.method.matching.descriptions import describe
from orthograde.method.matching.evidence import Evidence
from pictures import photograph, unnamed_log

GARAGE = grades.decode(skimage.data.stereo_motorcycle()[0][::2, ::2] / 255).astype(np.float32)
CAT = photograph("chelsea", 2)
ANGLES = {"garage": (GARAGE[:, :180], GARAGE[:, 190:]), "cat": (CAT[:, :110], CAT[:, 115:])}
GRADE = grades.on_encoded(np.random.default_rng(3))
each_scene = pytest.mark.parametrize("name", ANGLES)


def errors(source, reference, truth):
    """Return the errors of shot mode and of style mode."""
    return [
        grades.error(orthograde.fit(source, reference, mode).apply(source), truth)
        for mode in ("shot", "style")
    ]


@each_scene
def test_angles_that_match_already_are_left_nearly_alone(name):
    own, other = ANGLES[name]
    ours, by_moments = errors(own, other, own)
    assert ours < min(3, by_moments / 2)


@each_scene
def test_a_dark_cold_angle_is_brought_to_the_graded_one(name):
    own, other = ANGLES[name]
    source = own * np.float32([0.17, 0.25, 0.37])
    ours, by_moments = errors(source, GRADE(other), GRADE(own))
    assert ours < min(by_moments, grades.error(source, GRADE(own)) / 3)


def test_descriptions_tell_which_pictures_show_one_scene():
    def described(pixels):
        return describe([Picture(pixels.astype(np.float32))])

    sources = {name: described(own) for name, (own, _) in ANGLES.items()}
    references = {name: described(GRADE(other)) for name, (_, other) in ANGLES.items()}
    for name, other in (("garage", "cat"), ("cat", "garage")):
        related, unrelated = (Evidence(sources[name], references[each]) for each in (name, other))
        assert related.one_scene() > 0.5 > unrelated.one_scene()
        assert 1 > shot.solve(related).confidence > shot.solve(unrelated).confidence > 0


def test_a_little_noise_hardly_changes_the_look():
    own, other = ANGLES["garage"]
    noisy = grades.decode(grades.encode(own) + np.random.default_rng(0).normal(0, 0.002, own.shape))
    first, second = (orthograde.fit(each, GRADE(other), "shot").apply(own) for each in (own, noisy))
    assert grades.error(first, second) < 0.5


@each_scene
@pytest.mark.parametrize(
    "spoilt",
    [unnamed_log, lambda light: 4 * light, lambda light: light / 4, lambda light: 0.8 * light + 0.08],
    ids=["left in log", "over", "under", "milky"],
)
def test_a_spoilt_angle_is_brought_much_of_the_way(name, spoilt):
    own, other = ANGLES[name]
    assert errors(spoilt(own), other, own)[0] < 0.65 * grades.error(spoilt(own), own)


@each_scene
@pytest.mark.parametrize("gain", [0.3, 2.5])
def test_a_much_darker_or_brighter_reference_is_followed(name, gain):
    own, other = ANGLES[name]
    assert errors(own, np.minimum(gain * other, 1), gain * own)[0] < grades.error(own, gain * own) / 2
