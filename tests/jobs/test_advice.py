import numpy as np
import pytest

import orthograde
from orthograde.images.picture import Picture
from orthograde.method.likeness import Likeness, likeness_of
from pictures import photograph, unnamed_log
from viewpoints import seen_from

WIDE = photograph("astronaut", 1)
GRADED = WIDE**1.1 * np.float32([1.1, 0.95, 0.75])


def points_to_shot(look):
    return any("auto or shot" in each for each in look.warnings)


@pytest.mark.parametrize("part", [np.s_[60:190, 170:290], np.s_[:, :380]], ids=["close-up", "reframing"])
def test_style_says_when_the_pictures_share_a_scene(part):
    assert points_to_shot(orthograde.fit(WIDE[part], GRADED))


def test_style_says_so_of_a_turned_camera_too():
    assert points_to_shot(orthograde.fit(seen_from(WIDE, roll=40, zoom=2), GRADED))


def test_what_is_masked_out_does_not_hide_that_it_is_one_frame():
    source, mask = WIDE.copy(), np.ones(WIDE.shape[:2], np.float32)
    source[:, :200], mask[:, :200] = source[::-1, :200], 0
    assert likeness_of(Picture(source, mask), Picture(GRADED)) is Likeness.FRAME


@pytest.mark.parametrize("name", ["coffee", "rocket", "chelsea"])
def test_style_says_nothing_of_unrelated_pictures(name):
    assert not points_to_shot(orthograde.fit(photograph(name), GRADED))


@pytest.mark.parametrize("mode", ["paper", "shot", "grade"])
def test_only_style_gives_that_advice(mode):
    assert not points_to_shot(orthograde.fit(WIDE[::2, :380:2], GRADED[::2, ::2], mode))


def is_called_flat(source, reference, mode="grade"):
    return any("If it is log" in each for each in orthograde.fit(source, reference, mode).warnings)


@pytest.mark.parametrize("mode", ["grade", "auto"])
def test_grade_says_that_it_leaves_log_footage_flat(mode):
    assert is_called_flat(unnamed_log(photograph("rocket")), GRADED, mode)


def test_bars_do_not_hide_that_a_source_is_flat():
    assert is_called_flat(np.pad(unnamed_log(photograph("rocket")), ((30, 30), (0, 0), (0, 0))), GRADED)


def test_nothing_is_said_of_a_source_with_blacks_or_beside_a_flat_reference():
    assert not is_called_flat(photograph("coffee"), GRADED)
    assert not is_called_flat(unnamed_log(photograph("rocket")), unnamed_log(GRADED))


def test_nothing_is_said_where_shared_detail_restores_the_contrast():
    assert not is_called_flat(unnamed_log(WIDE[::2, ::2]), GRADED[::2, ::2])
