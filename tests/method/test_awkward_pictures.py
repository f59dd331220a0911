import numpy as np
import pytest

import orthograde
from orthograde.method.modes import MODES
from pictures import photograph, wide_range_colours
from style_figures import code_change

PHOTO = photograph(step=4)
AWKWARD = {
    "flat": np.full((16, 16, 3), (0.2, 0.15, 0.1)),
    "black": np.zeros((16, 16, 3)),
    "grey": PHOTO.mean(-1, keepdims=True) * np.ones(3),
    "two greys": np.where(PHOTO[..., :1] > 0.3, 0.8, 0.05) * np.ones(3),
    "two colours": np.where(PHOTO[..., :1] > 0.3, (0.8, 0.1, 0.1), (0.05, 0.1, 0.3)),
    "one pixel": np.full((1, 1, 3), 0.18),
    "negative": np.full((16, 16, 3), -0.1),
    "pure red": PHOTO * (1, 0, 0),
}
MOMENT_MODES = ["style", "paper"]


@pytest.mark.parametrize("mode", MOMENT_MODES)
@pytest.mark.parametrize("name", AWKWARD)
@pytest.mark.parametrize("as_source", [True, False])
def test_an_awkward_picture_gives_a_finite_look_and_says_what_was_missed(mode, name, as_source):
    source, reference = (AWKWARD[name], PHOTO)[:: 1 if as_source else -1]
    look = orthograde.fit(source, reference, mode)
    assert np.isfinite(look.apply(source)).all()
    assert np.abs(look.apply(PHOTO)).max() < 1e4
    assert any("matched" in warning or "match the" in warning for warning in look.warnings), look.warnings


@pytest.mark.parametrize("mode", MOMENT_MODES)
@pytest.mark.parametrize("options", [{}, {"moments": 4}, {"basis": "rgb"}, {"grey_world": False}])
def test_any_two_awkward_pictures_give_a_look(mode, options):
    for source in AWKWARD.values():
        for reference in AWKWARD.values():
            look = orthograde.fit(source, reference, mode, **options)
            assert np.isfinite(look.apply(wide_range_colours(100))).all()


@pytest.mark.parametrize("mode", MOMENT_MODES)
def test_a_flat_patch_takes_the_colour_of_a_flat_reference(mode):
    wanted = np.full((4, 4, 3), (0.1, 0.2, 0.25))
    result = orthograde.fit(AWKWARD["flat"], wanted, mode).apply(AWKWARD["flat"][:4, :4])
    assert result == pytest.approx(wanted, rel=1e-3)


@pytest.mark.parametrize("mode", MOMENT_MODES)
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 3e38])
def test_bad_pixels_spoil_neither_the_fit_nor_their_neighbours(mode, bad):
    spoiled, reference = PHOTO.copy(), photograph("coffee")
    spoiled[5::40, 7::40, 1] = bad
    good = (spoiled == PHOTO).all(-1)
    look = orthograde.fit(spoiled, reference, mode)
    assert any("NaN or infinite" in warning for warning in look.warnings)
    assert code_change(look.apply(PHOTO), orthograde.fit(PHOTO, reference, mode).apply(PHOTO)) < 0.3
    assert np.array_equal(look.apply(spoiled)[good], look.apply(PHOTO)[good])


@pytest.mark.parametrize("mode", MODES)
def test_nothing_to_measure_is_an_error(mode):
    with pytest.raises(orthograde.OrthoGradeError, match="NaN or infinite"):
        orthograde.fit(np.full_like(PHOTO, np.nan), PHOTO, mode)
    with pytest.raises(orthograde.OrthoGradeError, match="mask"):
        orthograde.fit(PHOTO, PHOTO, mode, reference_mask=np.zeros(PHOTO.shape[:2]))
