"""Learning grain from arrays."""

import io

import numpy as np
import pytest
import skimage.data
from PIL import Image
from scipy import ndimage, stats

from grains import correlation, grainy, grey, noise, octaves, ramp
from orthograde import OrthoGradeError, fit, fit_grain
from orthograde.colour.spaces import Spaces
from orthograde.colour.views import find_view


def linear(codes):
    return ((codes / 255) ** 2.2).astype(np.float32)


def ratios(look, clean, wanted):
    return octaves(look.apply(clean) - clean) / octaves(wanted - clean)


def textured():
    return linear(np.dstack([skimage.data.gravel()[:256, :256]] * 3) * 0.6 + 60)


@pytest.mark.parametrize("sigma", [0.0, 0.7, 1.1])
def test_one_frame_gives_each_octave_and_channel(sigma):
    plate = grainy(ramp(384), sigma=(sigma, sigma))
    look = fit_grain(plate)
    assert (look.parts, look.warnings) == (("grain",), ())
    assert ratios(look, ramp(384), plate) == pytest.approx(1, abs=0.1)


def test_a_photographs_detail_is_left_out():
    clean = ndimage.gaussian_filter(linear(skimage.data.astronaut()), (1, 1, 0))
    plate = grainy(clean, 0.03)
    assert np.median(np.abs(ratios(fit_grain(plate), clean, plate) - 1)) < 0.1


def test_a_brightness_with_no_flat_area_gets_the_grain_that_shows_through_its_detail():
    y, x = np.indices((256, 256))
    bars = ndimage.gaussian_filter(np.where(x < 192, y % 11 < 5, x % 11 < 5) * 1.0, 1)
    clean = (np.where(x < 128, 0.6, 0.08 + 0.04 * bars)[..., None] * np.ones(3)).astype(np.float32)
    plate = clean + 0.01 * noise(clean.shape, sigma=(0.5, 0.5))  # in codes, far stronger in the dark half
    dark = np.s_[:, 128:]
    assert ratios(fit_grain(plate), clean, plate) == pytest.approx(1, abs=0.1)
    assert (fit_grain(plate).apply(clean) - clean)[dark].std() == pytest.approx(0.01, rel=0.15)


def test_detail_does_not_pass_for_coarse_grain_at_the_finest_frequencies():
    clean = ndimage.gaussian_filter(linear(skimage.data.astronaut()), (0.7, 0.7, 0))
    plate = grainy(clean, 0.03, sigma=(1.5, 1.5))
    assert (fit_grain(plate).apply(clean) - clean).std() == pytest.approx((plate - clean).std(), rel=0.15)


@pytest.mark.parametrize("level", [0.0, 0.3])
def test_a_channel_without_grain_gets_none(level):
    clean, plate = ramp(), grainy(ramp())
    clean[..., 2] = plate[..., 2] = level
    added = fit_grain(plate).apply(clean) - clean
    assert added.std(axis=(0, 1)) == pytest.approx((plate - clean).std(axis=(0, 1)), rel=0.1, abs=1e-4)


def test_a_twin_gives_the_response_size_colour_and_skew():
    clean = ramp(320, (-7, 3))
    field = noise(clean.shape, sigma=(1.4, 0.7), common=1.5)
    field = field + 0.1 * (field**2 - 1)
    strength = 0.02 * clean**0.8 * np.array([1, 0.7, 2])
    look = fit_grain(clean + strength * field, clean)
    ours = (look.apply(clean) - clean) / strength
    for rows in np.split(np.arange(320), 4):
        assert ours[rows].std(axis=(0, 1)) == pytest.approx(field[rows].std(axis=(0, 1)), rel=0.1)
    for measure in (
        lambda each: correlation(each[1:], each[:-1]),
        lambda each: correlation(each[:, 1:], each[:, :-1]),
        lambda each: correlation(each[..., 0], each[..., 2]),
    ):
        assert measure(ours) == pytest.approx(measure(field), abs=0.04)
    assert stats.skew(ours, axis=None) == pytest.approx(stats.skew(field, axis=None), abs=0.2)


def test_a_twin_gives_sharpened_grain_even_over_detail():
    clean, field = textured(), noise((256, 256), sigma=(0.5, 0.5))
    plate = clean + 0.02 * np.sqrt(clean) * (field - 0.8 * ndimage.gaussian_filter(field, (1.2, 1.2, 0)))
    assert ratios(fit_grain(plate, clean), clean, plate) == pytest.approx(1, abs=0.07)


def test_a_twin_gives_demosaiced_noise_whose_green_is_finer():
    white = np.random.default_rng(0).standard_normal((256, 256))
    odd = (np.indices(white.shape) % 2).sum(axis=0)
    cross, square = np.array([[0, 1, 0], [1, 4, 1], [0, 1, 0]]) / 4, np.outer([1, 2, 1], [1, 2, 1]) / 4
    field = np.dstack(
        [ndimage.convolve(white * (odd == c), each) for c, each in enumerate((square, cross, square))]
    )
    plate = ramp() + 0.02 * np.sqrt(ramp()) * (1.7 * field - 0.7 * ndimage.uniform_filter(field, (5, 5, 1)))
    assert ratios(fit_grain(plate, ramp()), ramp(), plate) == pytest.approx(1, abs=0.12)


def lawn_under_a_sky():
    sky = np.linspace(0.3, 0.6, 96)[:, None, None] * np.ones((256, 3))
    return np.vstack([sky, grainy(grey(160, level=0.15), 0.05, sigma=(0.5, 0.5), seed=5)]).astype(np.float32)


def test_even_texture_is_no_grain_if_the_sky_lacks_it():
    assert fit_grain(lawn_under_a_sky()).parts == ()
    look = fit_grain(grainy(lawn_under_a_sky(), 0.01))
    assert ratios(look, grey(), grainy(grey(), 0.01)) == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize(
    "codes",
    [lambda: np.dstack([skimage.data.coins()] * 3), lambda: skimage.data.hubble_deep_field()[:256, :256]],
    ids=["coins", "stars"],
)
def test_a_photographs_fine_texture_gives_no_grain_and_says_so(codes):
    look = fit_grain(linear(codes()))
    assert look.parts == ()
    assert "no grain is added" in look.warnings[0]


def test_texture_does_not_raise_the_grain_at_a_brightness_with_no_flat_area():
    clean = np.hstack([grey(256, 96, 0.3), grey(256, 160, 0.08)])
    plate = grainy(clean, 0.01, sigma=(0.5, 0.5))
    wanted, grass = (plate - clean)[:, 96:].std(), skimage.data.grass()[:256, :160, None]
    plate[:, 96:] *= 1 + 0.08 * (grass - grass.mean()) / grass.std()
    assert (fit_grain(plate).apply(clean) - clean)[:, 96:].std() == pytest.approx(wanted, rel=0.08)


def test_grain_that_was_smoothed_in_patches_is_not_judged_by_its_smoothest():
    field = 0.008 * noise((256, 256), (0.6, 0.6)) * np.exp(0.35 * noise((256, 256), (5, 5), seed=1)[..., :1])
    added = fit_grain(grey() + field).apply(grey()) - grey()
    assert added.std() == pytest.approx(field.std(), rel=0.12)


def test_grain_as_strong_as_sand_is_doubted():
    assert "may be fine detail" in fit_grain(grainy(grey(128, 128), 0.11, sigma=(0.5, 0.5))).warnings[0]


def test_a_burnt_out_window_does_not_make_a_grainy_plate_clean():
    wanted = grainy(ramp(stops=(-4, -2)), 0.05)
    plate = wanted.copy()
    plate[:64, 64:160] = grainy(grey(64, 96, 0.6), 0.001)
    assert ratios(fit_grain(plate), ramp(stops=(-4, -2)), wanted) == pytest.approx(1, abs=0.15)


def test_a_shot_that_holds_still_shows_the_grain_under_detail():
    frames = [grainy(textured(), seed=seed) for seed in range(2)]
    assert "no flat area" in fit_grain(frames[0]).warnings[0]
    assert ratios(fit_grain(frames), textured(), frames[0]) == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize("second", [lambda first: first, lambda first: first[::-1]], ids=["repeat", "cut"])
def test_frames_that_tell_nothing_together_are_measured_apart(second):
    plate = grainy(ramp())
    assert ratios(fit_grain([plate, second(plate)]), ramp(), plate) == pytest.approx(1, abs=0.12)


def test_a_box_is_measured_alone_and_at_the_frames_scale():
    plate = grainy(grey(), 0.01)
    plate[:96, :96] = grainy(grey(96, 96), 0.04)
    look = fit_grain(plate, reference_crop=(0, 0, 96, 96))
    assert ratios(look, grey(), grainy(grey(), 0.04)) == pytest.approx(1, abs=0.15)
    with pytest.raises(OrthoGradeError, match="32 x 32"):
        fit_grain(plate, reference_crop=(0, 0, 20, 96))


def test_bars_clipping_bad_pixels_and_empty_alpha_are_passed_over():
    wanted = grainy(ramp(320))
    plate = np.dstack([wanted, np.ones((320, 320), np.float32)])
    plate[:40, :, :3], plate[-40:, :, :3], plate[:, :50] = 0, 2, 0
    plate[100, 100, 0], plate[200, 200, 1] = np.nan, np.inf
    assert ratios(fit_grain(plate), ramp(320), wanted) == pytest.approx(1, abs=0.15)


def test_bars_with_a_codecs_faint_noise_do_not_make_a_plate_clean():
    wanted = grainy(ramp(320).swapaxes(0, 1))
    plate = wanted.copy()
    plate[:100] = plate[-100:] = grainy(grey(100, 320, 0.004), 0.001)
    assert ratios(fit_grain(plate), ramp(320).swapaxes(0, 1), wanted) == pytest.approx(1, abs=0.2)


def test_a_still_is_measured_as_the_scene_behind_the_view():
    still = grainy(ramp(stops=(-4, -1)))
    look = fit(ramp(), still, view="ACES 2.0 - SDR", grain=True)
    shown = find_view(Spaces(), None, "ACES 2.0 - SDR").show
    added = shown(look.apply(ramp())) - shown(look.with_grain_amount(0).apply(ramp()))
    wanted = still ** (1 / 2.2) - ramp(stops=(-4, -1)) ** (1 / 2.2)
    assert octaves(added) == pytest.approx(octaves(wanted), rel=0.2)


def as_jpeg(picture, quality):
    file = io.BytesIO()
    Image.fromarray(np.rint(255 * picture ** (1 / 2.2)).astype(np.uint8)).save(file, "JPEG", quality=quality)
    return linear(np.asarray(Image.open(file)))


@pytest.mark.parametrize(
    "make",
    [
        grey,
        ramp,
        lambda: grey(level=0),
        lambda: linear(np.rint(255 * ramp() ** (1 / 2.2))),
        lambda: as_jpeg(ramp(), 25)[3:, 5:],
        lambda: as_jpeg(ndimage.gaussian_filter(linear(skimage.data.coffee()), (1.5, 1.5, 0)), 40),
    ],
    ids=["grey", "smooth", "black", "8-bit", "cropped JPEG", "JPEG photograph"],
)
def test_a_clean_reference_gives_no_grain_and_says_so(make):
    look = fit_grain(make())
    assert look.parts == ()
    assert "no grain" in look.warnings[0]


def test_a_twin_that_lost_detail_is_doubted():
    plate = grainy(ramp())
    assert fit_grain(plate, ramp()).warnings == ()
    assert "detail that it lost" in fit_grain(plate, ndimage.gaussian_filter(plate, (2, 2, 0))).warnings[0]


@pytest.mark.parametrize(
    "spoil",
    [
        lambda each: ndimage.gaussian_filter(each, (0.45, 0.45, 0)),
        lambda each: ndimage.shift(each, (0.1, 0, 0)),
    ],
    ids=["softened", "shifted"],
)
def test_detail_that_a_twin_lost_is_not_added_to_flat_areas(spoil):
    clean = np.hstack([grey(256, 160, textured().mean()), textured()[:, :160]])
    plate = grainy(clean, 0.01)
    twin = clean.copy()
    twin[8:-8] = spoil(clean)[8:-8]
    look = fit_grain(plate, twin)
    added, wanted = (octaves((each - clean)[:, :160]) for each in (look.apply(clean), plate))
    assert added == pytest.approx(wanted, rel=0.15)


def test_twins_must_be_twins():
    assert "no grain" in fit_grain(ramp(), ramp()).warnings[0]
    with pytest.raises(OrthoGradeError, match="not the size"):
        fit_grain(ramp(), ramp(128))
    with pytest.raises(OrthoGradeError, match="far more than grain"):
        fit_grain(grainy(ramp(64)), ramp(64) ** 0.45)  # the twin was read in another space


def test_a_source_gets_only_what_it_lacks_after_its_grade():
    reference, source = grainy(ramp(320), 0.03), grainy(ramp(320), 0.02, seed=1) / 4
    look = fit(source, reference, grain=True)
    result = look.apply(source) - look.with_grain_amount(0).apply(ramp(320) / 4)
    assert octaves(result) == pytest.approx(octaves(reference - ramp(320)), rel=0.1)


def test_a_grainier_source_gets_none_and_is_told():
    look = fit(grainy(ramp(), 0.03), grainy(ramp(), 0.02, seed=1), grain=True)
    assert look.parts == ("colour",)
    assert "grainier" in look.warnings[-1]
