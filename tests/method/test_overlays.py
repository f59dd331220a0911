import numpy as np
import pytest

import grades
import orthograde
import overlays
from orthograde.method.learnt.overlays import without_overlays
from orthograde.method.learnt.tones import powered
from pictures import photograph

SOURCE = photograph("astronaut")
# Teal blacks and cream whites, which any pure black or white would hide.
FADED = np.float32([0.08, 0.16, 0.2] + np.array([0.85, 0.71, 0.54]) * grades.encode(photograph("coffee", 1)))


def kept(codes, weights=None):
    planes = powered(grades.decode(codes).astype(np.float32)).transpose(2, 0, 1)
    return without_overlays(planes, np.ones_like(planes[0]) if weights is None else weights)


@pytest.mark.parametrize("overlay", [overlays.subtitled, overlays.with_timecode, overlays.bordered])
def test_an_overlay_on_the_reference_hardly_changes_the_look(overlay):
    clean, overlaid = (
        orthograde.fit(SOURCE, grades.decode(each), "grade").apply(SOURCE) for each in (FADED, overlay(FADED))
    )
    assert grades.error(overlaid, clean) < grades.error(SOURCE, clean) / 6


@pytest.mark.parametrize("overlay", [overlays.subtitled, overlays.with_timecode])
def test_lettering_is_left_out_with_its_outline_or_box_and_little_else(overlay):
    weights, changed = kept(overlay(FADED)), np.abs(overlay(FADED) - FADED).max(axis=2) > 0.02
    assert not weights[changed].any() and weights.mean() > 0.85


def test_a_white_sky_is_kept():
    codes = FADED.copy()
    codes[:70] = 1
    assert kept(codes)[5:-5, 5:-5].all()


def test_a_mask_on_the_lettering_is_obeyed():
    codes = overlays.subtitled(FADED)
    mask = (codes.min(axis=2) > 0.98).astype(np.float32)
    assert mask.any() and np.array_equal(kept(codes, mask), mask)


@pytest.mark.parametrize("shape", [(1, 1), (3, 900), (128, 128), (128, 2300), (2300, 128), (131, 517)])
def test_any_shape_keeps_most_of_its_weight(shape):
    weights = kept(np.random.default_rng(0).uniform(size=(*shape, 3)))
    assert weights.shape == shape and weights.mean() > 0.5
