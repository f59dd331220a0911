import pickle

import numpy as np
import PyOpenColorIO as ocio
import pytest
from hypothesis import given
from hypothesis import strategies as st

from images.making import AP0_TO_REC709, from_srgb, noise, studio_config
from orthograde.colour.encodings import parse_encoding
from orthograde.colour.icc import read_profile, write_profile
from orthograde.colour.spaces import WORKING, Spaces
from orthograde.errors import ColourSpaceError, OptionError
from pictures import wide_range_colours, worst_error

ACESCG_TO_REC709 = [[1.70505, -0.62179, -0.08326], [-0.13026, 1.1408, -0.01055], [-0.024, -0.12897, 1.15297]]


@pytest.mark.parametrize("space", ["srgb", "cineon", "srgb_p3d65_scene"])
def test_eight_bit_pictures_are_converted_as_ocio_does_even_where_a_pixel_is_not(space):
    codes = np.random.default_rng(0).integers(0, 256, (200_000, 3)).astype(np.float32) / 255
    codes[[70_001, 140_001], 1] = 0.5001, 257 / 255
    wanted, processor = codes.copy(), Spaces().processor(space, True)
    processor.getOptimizedCPUProcessor(ocio.OPTIMIZATION_LOSSLESS).applyRGB(wanted)
    assert np.array_equal(Spaces().to_working(codes, space), wanted)


@pytest.mark.parametrize(
    ("name", "canonical"),
    [
        ("acescg", "ACEScg"),
        ("LIN_AP1_SCENE", "ACEScg"),
        ("Scene_Linear", "ACEScg"),
        ("linear", "Linear Rec.709 (sRGB)"),
        ("sRGB", "sRGB Encoded Rec.709 (sRGB)"),
        ("Gamma 2.20", "gamma2.2"),
        ("gamma2.6@P3-D65", "gamma2.6@p3d65"),
    ],
)
def test_names_match_in_any_case(name, canonical):
    assert Spaces().resolve(name) == canonical == Spaces().resolve(canonical)


@pytest.mark.parametrize(
    ("name", "nearest"), [("acesgc", "ACEScg"), ("logc4", "ARRI LogC4"), ("gama2.2", "gamma2.2")]
)
def test_a_wrong_name_gets_the_nearest(name, nearest):
    with pytest.raises(ColourSpaceError, match=f"'{name}'.*nearest.*'{nearest}'"):
        Spaces().resolve(name)


@given(
    st.text(max_size=20)
    | st.from_regex(r"(gamma[0-9.]{1,4}|linear)(@([-0-9.]{1,4},){7}[0-9.]{1,4})?", fullmatch=True)
)
def test_any_name_is_usable_or_refused(name):
    try:
        result = Spaces().to_working([[0.5, 0.25, 0.75]], name)
    except ColourSpaceError:
        return
    assert np.isfinite(result).all()


def test_known_values():
    spaces, pixels = Spaces(), noise()
    np.testing.assert_allclose(spaces.to_working(pixels, "srgb"), from_srgb(pixels), atol=1e-6)
    np.testing.assert_allclose(
        spaces.to_working([[-0.5, 0.5, 3]], "gamma2.2"), [[-(0.5**2.2), 0.5**2.2, 3**2.2]], rtol=1e-6
    )
    np.testing.assert_allclose(
        spaces.to_working([[95 / 1023, 685 / 1023, 1]], "cineon"), [[0, 1, 13.5217]], atol=1e-3
    )
    for name in ("ACES2065-1", "linear@0.7347,0.2653,0,1,0.0001,-0.077,0.32168,0.33767"):
        np.testing.assert_allclose(spaces.matrix(name).matrix, AP0_TO_REC709, atol=1e-4)
    assert spaces.matrix("srgb") is None


@pytest.mark.parametrize("space", ["linear", "srgb", "gamma2.2", "ACEScg", "lin_ciexyzd65_scene", "adobergb"])
def test_nothing_is_clipped_on_the_way_there_and_back(space):
    spaces, colours = Spaces(), wide_range_colours(70_000)
    there = spaces.from_working(colours, space)
    assert not np.shares_memory(there, colours)
    assert worst_error(spaces.to_working(there, space), colours) < 1e-4


@pytest.mark.parametrize("space", ["srgb", "ACEScg", "ACEScct"])
def test_bad_pixels_pass_through(space):
    pixels = np.array([[np.nan, 0.5, 0.5], [0.5, -np.inf, 0.5]], np.float32)
    np.testing.assert_array_equal(Spaces().to_working(pixels, space), pixels)


def test_the_option_beats_the_environment_which_beats_the_builtin(tmp_path, monkeypatch):
    first, second = (studio_config(tmp_path / f"{name}.ocio", log=name) for name in ("one", "two"))
    assert "ACEScct" in Spaces().names()
    monkeypatch.setenv("OCIO", str(first))
    assert "one" in Spaces().names()
    assert "two" in Spaces(second).names()
    assert "ACEScct" in Spaces("").names()


def test_a_config_without_interchange_roles_needs_its_primaries_named(tmp_path, monkeypatch):
    path = studio_config(tmp_path / "old.ocio")
    with pytest.raises(ColourSpaceError, match=r"linear_space.*linear_primaries"):
        Spaces(path).to_working(noise(), "shotlog")
    np.testing.assert_allclose(Spaces(path).to_working(noise(), "srgb"), from_srgb(noise()), atol=1e-6)
    expected = 2 ** noise() @ np.transpose(ACESCG_TO_REC709)
    monkeypatch.setenv("ORTHOGRADE_LINEAR_PRIMARIES", "ACEScg")
    for spaces in (Spaces(path), Spaces(path, "LNF", "0.713,0.293,0.165,0.83,0.128,0.044,0.32168,0.33767")):
        np.testing.assert_allclose(spaces.to_working(noise(), "ShotLog"), expected, atol=1e-4)
        assert spaces.interop_id("lnf") == "lin_ap1_scene"
    with pytest.raises(OptionError, match="rec709, p3d65"):
        Spaces(path, linear_primaries="wide").resolve("lnf")
    with pytest.raises(OptionError, match="no space called 'nope'"):
        Spaces(path, "nope").resolve("lnf")


def test_a_configs_own_linear_wins_and_interop_ids_still_work(tmp_path):
    spaces = Spaces(studio_config(tmp_path / "a.ocio", linear="linear", aces_interchange="linear"))
    np.testing.assert_allclose(spaces.matrix("linear").matrix, AP0_TO_REC709, atol=1e-4)
    np.testing.assert_allclose(spaces.matrix("lin_ap1_scene").matrix, ACESCG_TO_REC709, atol=1e-4)
    np.testing.assert_array_equal(spaces.matrix(WORKING).matrix, np.eye(3))


def test_a_missing_or_broken_config_is_named(tmp_path):
    (tmp_path / "bad.ocio").write_bytes(b"\xff{{ not: yaml")
    for name in ("gone.ocio", "bad.ocio"):
        with pytest.raises(ColourSpaceError, match=rf"{name}.*\$OCIO"):
            Spaces(tmp_path / name).resolve("linear")


def test_it_can_be_pickled_after_use(tmp_path):
    spaces = Spaces(studio_config(tmp_path / "a.ocio"), linear_primaries="rec2020")
    before = spaces.to_working(noise(), "shotlog")
    np.testing.assert_array_equal(pickle.loads(pickle.dumps(spaces)).to_working(noise(), "shotlog"), before)


@pytest.mark.parametrize("space", ["ACEScct", "gamma2.2", "cineon", "srgb@p3d65"])
def test_a_processor_stands_alone_for_exporters(space):
    spaces, pixels = Spaces(), noise()
    group = spaces.processor(space, to_working=False).createGroupTransform()
    ocio.Config.CreateRaw().getProcessor(group).getDefaultCPUProcessor().applyRGB(pixels)
    np.testing.assert_allclose(pixels, spaces.from_working(noise(), space), atol=1e-4)


@pytest.mark.parametrize("name", ["srgb", "linear@ap1", "gamma1.8@p3d65", "bt709@rec2020", "lstar"])
def test_profiles_read_back(name):
    assert read_profile(write_profile(parse_encoding(name))).name == name


@given(st.lists(st.tuples(st.integers(0, 499), st.integers(0, 255)), max_size=6), st.integers(0, 600))
def test_a_damaged_profile_is_unknown_or_usable(changes, length):
    profile = bytearray(write_profile(parse_encoding("gamma2.2@adobergb")).ljust(500))
    for position, value in changes:
        profile[position] = value
    for encoding in filter(None, [read_profile(bytes(profile)), read_profile(bytes(profile[:length]))]):
        assert np.isfinite(Spaces().to_working(noise(), encoding.name)).all()
