import numpy as np
import pytest

from orthograde.images.picture import Picture
from orthograde.method.matching.thumbnails import thumbnail_of


@pytest.mark.parametrize("height", [40, 1000])
@pytest.mark.parametrize("stray", [0.5, 1e4, -1e4, np.nan, np.inf])
def test_no_mask_is_the_same_as_a_full_one(height, stray):
    pixels = np.random.default_rng(0).uniform(-0.1, 1.1, (height, 400, 3)).clip(0, 1).astype(np.float32)
    pixels[21, 31, 1] = stray
    plain, masked = (thumbnail_of(Picture(pixels, each)) for each in (None, np.ones((height, 400), "f4")))
    assert (plain.weights.min() == 1) == (stray == 0.5)
    for own, other in zip(
        (plain.planes, plain.weights, plain.clipped, *plain.points),
        (masked.planes, masked.weights, masked.clipped, *masked.points),
        strict=True,
    ):
        assert np.array_equal(own, other)
