import json

import numpy as np
import OpenEXR
import OpenImageIO as oiio
import pytest

import orthograde
from pictures import hdr_plate, photograph, worst_error


def write(path, pixels):
    assert oiio.ImageBuf(np.ascontiguousarray(pixels)).write(str(path))
    return path


def read(path):
    return oiio.ImageBuf(str(path)).get_pixels(oiio.FLOAT)


@pytest.fixture
def plate(tmp_path):
    return write(tmp_path / "plate.exr", hdr_plate(step=4) - np.float32(0.002))


@pytest.fixture
def still(tmp_path):
    return write(tmp_path / "still.png", np.uint8(255 * photograph("rocket", 4) ** (1 / 2.2)))


@pytest.fixture
def shot(tmp_path):
    """Five frames, each half a stop brighter than the last."""
    for frame in range(1, 6):
        write(tmp_path / f"shot.{frame:04}.exr", photograph(step=8) * np.float32(2 ** (frame / 2)))
    return tmp_path / "shot.####.exr"


def test_a_real_plate_is_matched_to_a_real_still(cli, data, tmp_path):
    plate, still = data / "hdr/Desk.exr", data / "photos/neon.jpg"
    cli("match", plate, still, "-o", tmp_path / "out.exr")
    expected = orthograde.fit(plate, still).apply(read(plate)[..., :3])
    assert worst_error(read(tmp_path / "out.exr")[..., :3], expected, 1e-3) < 1e-3


def test_match_equals_fit_then_apply_and_clips_nothing(cli, plate, still, tmp_path):
    said = cli(
        "match", plate, still, "-o", tmp_path / "a.exr", "--mode", "paper", "--save-look", tmp_path / "a.json"
    )
    cli("fit", plate, still, "-o", tmp_path / "b.json", "--mode", "paper")
    cli("apply", tmp_path / "b.json", plate, "-o", tmp_path / "b.exr")
    result = read(tmp_path / "a.exr")
    assert (tmp_path / "a.json").read_text() == (tmp_path / "b.json").read_text()
    assert np.array_equal(result, read(tmp_path / "b.exr"))
    assert worst_error(result, orthograde.load_look(tmp_path / "a.json").apply(read(plate))) < 1e-4
    assert result.min() < 0 and result.max() > 1
    assert said.stdout == "" and said.stderr.count("plate.exr: assumed") == 1


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--strength 0.4 --moments 3", {"strength": 0.4, "moments": 3}),
        (
            "--basis RGB --moments 1,2,0 --no-grey-world",
            {"basis": "rgb", "moments": (1, 2, 0), "grey_world": False},
        ),
        ("--source-crop 1,2,50,60", {"source_crop": (1, 2, 50, 60)}),
        ("--reference-crop 9,9,70,40", {"reference_crop": (9, 9, 70, 40)}),
        (
            "--source-space acescg --reference-space gamma2.2",
            {"source_space": "ACEScg", "reference_space": "gamma2.2"},
        ),
        ("--source-mask G --reference-mask B", {"source_mask": "G", "reference_mask": "B"}),
    ],
)
def test_each_flag_does_what_its_keyword_does(cli, plate, still, tmp_path, flags, keywords):
    cli("fit", plate, still, "-o", tmp_path / "look.json", *flags.split())
    look = orthograde.load_look(tmp_path / "look.json")
    assert look == orthograde.fit(plate, still, **keywords)
    assert look.steps != orthograde.fit(plate, still).steps


def test_a_shot_is_pooled_unless_a_hero_frame_is_named(shot, still, tmp_path):
    frames = sorted(tmp_path.glob("shot.*.exr"))
    assert orthograde.fit(shot, still).steps == orthograde.fit(frames, still).steps
    assert orthograde.fit(shot, still, source_frames="2").steps == orthograde.fit(frames[1], still).steps


def test_a_bad_frame_is_left_out_of_the_fit_with_a_warning(cli, shot, still, tmp_path):
    (tmp_path / "shot.0003.exr").write_bytes(b"")
    said = cli("fit", shot, still, "-o", tmp_path / "look.json").stderr
    assert "Warning: left out of the fit" in said and "shot.0003.exr" in said
    assert (
        orthograde.load_look(tmp_path / "look.json").steps
        == orthograde.fit(shot, still, source_frames="1,2,4,5").steps
    )


def test_key_frames_follow_light_that_changes(cli, shot, still, tmp_path):
    cli("fit", shot, still, "--key-frames", "1,5", "-o", tmp_path / "look.####.json")
    cli("apply", tmp_path / "look.####.json", shot, "-o", tmp_path / "a.####.exr")
    cli("match", shot, still, "--key-frames", "1,5", "-o", tmp_path / "b.####.exr")
    assert np.array_equal(read(tmp_path / "a.0003.exr"), read(tmp_path / "b.0003.exr"))
    assert worst_error(read(tmp_path / "b.0001.exr"), read(tmp_path / "b.0005.exr"), 0.01) < 0.02
    stale = cli("fit", shot, still, "--key-frames", "1,4", "-o", tmp_path / "look.####.json", status=2)
    assert "look.0005.json" in stale.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("match plate.exr gone.png -o out.exr", 1, "gone.png"),
        ("match plate.exr still.png -o plate.exr", 2, "also an input"),
        ("match plate.exr still.png -o still.png", 2, "also an input"),
        ("match plate.exr still.png -o out.exr --moments 4,2", 2, "4,2,2"),
        ("match plate.exr still.png -o out.exr --strength nan", 2, "strength"),
        ("match plate.exr still.png -o out.exr --mode best", 2, "style"),
        ("fit plate.exr still.png -o out.cube", 2, "orthograde export"),
        ("fit plate.exr still.png -o out.json --key-frames 1", 2, "has no frame 1"),
        ("apply still.png plate.exr -o out.exr", 1, "still.png"),
        ("inspect plate.exr --plot out.png", 2, "draws a look"),
    ],
)
def test_mistakes_get_a_message_and_write_nothing(cli, plate, still, monkeypatch, arguments, status, message):
    monkeypatch.chdir(plate.parent)
    before = {path: path.read_bytes() for path in plate.parent.iterdir()}
    assert message in cli(*arguments.split(), status=status).stderr
    assert {path: path.read_bytes() for path in plate.parent.iterdir()} == before


def test_inspect_describes_a_picture(cli, tmp_path):
    path = write(tmp_path / "greys.exr", np.repeat(np.float32([[[0], [1]]]), 3, -1))
    facts = json.loads(cli("inspect", path, "--json").stdout)
    assert (facts["width"], facts["height"]) == (2, 1)
    assert list(facts["moments"]["I"].values()) == pytest.approx([0.5, 0.25, 0, 1], abs=1e-4)
    assert "ortho-kurtosis" in cli("inspect", path).stdout


def test_inspect_describes_and_plots_a_look(cli, plate, still, tmp_path):
    cli("fit", plate, still, "-o", tmp_path / "look.json")
    assert json.loads(cli("inspect", tmp_path / "look.json", "--json").stdout) == json.loads(
        (tmp_path / "look.json").read_text()
    )
    text = cli("inspect", tmp_path / "look.json", "--plot", tmp_path / "plot.png").stdout
    assert "Mode: style" in text and "Reference: still.png" in text and "power 0.43" in text
    assert np.ptp(read(tmp_path / "plot.png")) > 0.5


@pytest.mark.parametrize(("mode", "used"), [("style", True), ("grade", False)])
def test_inspect_and_the_report_list_only_options_that_the_mode_uses(cli, plate, still, tmp_path, mode, used):
    cli(
        "fit", plate, still, "--mode", mode, "-o", tmp_path / "look.json", "--report", tmp_path / "match.html"
    )
    text = cli("inspect", tmp_path / "look.json").stdout
    assert "strength 1" in text
    assert [name in text for name in ("moments 4 2 2", "basis ipt", "grey_world True")] == [used] * 3
    assert ("Grey world" in (tmp_path / "match.html").read_text()) == used


def test_no_capture_date_is_made_up(cli, still, tmp_path):
    OpenEXR.File({}, {"RGB": photograph(step=8).copy()}).write(str(tmp_path / "undated.exr"))
    cli("match", tmp_path / "undated.exr", still, "-o", tmp_path / "out.exr")
    assert "capDate" not in OpenEXR.File(str(tmp_path / "out.exr")).header()
