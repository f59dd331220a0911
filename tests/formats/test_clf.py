import xml.etree.ElementTree as ElementTree
from dataclasses import replace

import numpy as np
import PyOpenColorIO as ocio
import pytest

import orthograde
from orthograde import Look, export_look
from orthograde.colour.configs import BUILTIN_CONFIG, builtin_config
from orthograde.formats.clf.root_tables import as_codes, root_transforms
from orthograde.look.record import Record
from orthograde.look.steps import Curve, Curves, Matrix, Power, Shoulder
from pictures import candle, photograph, wide_range_colours, worst_error

COLOURS = wide_range_colours()
CLF_NODES = {"Matrix", "Exponent", "Log", "LUT1D", "Range"}
ROOT = Power(0.43)
TINY_GREEN = Matrix(np.diag([1, 1e-4, 1]))


def error(result, look, **options):
    return worst_error(result, look.apply(COLOURS, **options), floor=0.01)


@pytest.mark.parametrize("extension", ["clf", "ctf"])
def test_every_mode_is_exact_in_new_and_old_ocio(
    each_look, extension, tmp_path, through_ocio, through_old_ocio
):
    path = tmp_path / f"look.{extension}"
    report = export_look(each_look, path)
    measured = error(through_ocio(path, COLOURS), each_look)
    assert measured < 1e-3
    assert measured / 2 < report.worst_error < 1e-3
    assert report.covers[0] < -1000 and report.covers[1] > 4000
    assert error(through_old_ocio(path, COLOURS), each_look) < 1e-3


def test_the_file_is_small_plain_clf_3_that_names_its_space(each_look, tmp_path):
    path = export_look(each_look, tmp_path / "look.clf", space="acescg").path
    root = ElementTree.parse(path).getroot()
    assert root.tag == "ProcessList" and root.get("compCLFversion") == "3"
    assert {node.tag for node in root} <= CLF_NODES | {"Description", "InputDescriptor", "OutputDescriptor"}
    assert root.findtext("InputDescriptor") == root.findtext("OutputDescriptor") == "ACEScg"
    assert path.stat().st_size < 1e6


@pytest.mark.parametrize(
    "space",
    [
        "ACEScg",
        "ACEScct",
        "ACEScc",
        "ARRI LogC4",
        "CanonLog3 CinemaGamut D55",
        "sRGB - Texture",
        "Rec.2100-HLG - Display",
    ],
)
def test_a_look_is_wrapped_for_any_space(look, space, tmp_path, through_ocio, through_old_ocio):
    def converted(colours, *way):
        result = np.array(colours)
        processor = builtin_config().getProcessor(*way)
        processor.getOptimizedCPUProcessor(ocio.OPTIMIZATION_LOSSLESS).applyRGB(result)
        return result

    into, back = ("lin_rec709_scene", space), (space, "lin_rec709_scene")
    codes = converted(np.abs(COLOURS), *into)
    wanted = converted(converted(look.apply(converted(codes, *back)), *into), *back)
    path = export_look(look, tmp_path / "look.clf", space=space).path
    for reader in (through_ocio, through_old_ocio):
        assert worst_error(converted(reader(path, codes), *back), wanted, floor=0.01) < 1e-3


def random_steps(seed):
    rng = np.random.default_rng(seed)

    def curve():
        x = np.cumsum(np.exp(rng.uniform(-7, -1, rng.integers(2, 66)))) - 0.2
        return Curve(x, x[0] + np.append(0, np.cumsum(np.diff(x) * rng.uniform(0.4, 2, len(x) - 1))))

    makers = [
        lambda: [Matrix(np.eye(3) + rng.uniform(-0.1, 0.1, (3, 3)), rng.uniform(-0.01, 0.01, 3))],
        lambda: [Curves((curve(), None, curve()))],
        lambda: [ROOT, Curves((curve(),) * 3), Curves((None, curve(), None)), ROOT.inverted()],
        lambda: [Power(rng.uniform(0.8, 1.2))],
        lambda: [Shoulder(), Matrix(np.diag(rng.uniform(0.8, 1, 3))), Shoulder(inverse=True)],
        lambda: [Shoulder()],
    ]
    return [step for index in rng.integers(len(makers), size=3) for step in makers[index]()]


@pytest.mark.parametrize("seed", range(10))
def test_steps_in_any_order(seed, tmp_path, through_ocio):
    look = Look(random_steps(seed))
    export_look(look, tmp_path / "look.clf")
    assert error(through_ocio(tmp_path / "look.clf", COLOURS), look) < 1e-3


@pytest.mark.parametrize(
    "steps",
    [
        [],
        [Curves((Curve([0, 0.01, 0.18, 1, 4096], [0, 0.02, 0.2, 0.8, 1000]),) * 3)],
        [Curves((Curve([0.5, 0.501], [0.4, 0.4012]), Curve([0, 1], [0.3, 0.3]), None))],
        [ROOT, Curves((Curve([0, 0.7, 0.7007, 0.7014, 0.71], [0, 0.5, 0.6, 1.6, 40]),) * 3), ROOT.inverted()],
        [TINY_GREEN, Curves((None, Curve([-1, 0, 1], [0, 0, 1]), None)), TINY_GREEN.inverted()],
    ],
    ids=["empty", "wide", "narrow and flat", "violently steep", "on a tiny scale"],
)
def test_awkward_curves(steps, tmp_path, through_ocio):
    look = Look(steps)
    ramp = np.linspace(0.43, 0.46, 3000)[:, np.newaxis].repeat(3, axis=1)
    colours = np.concatenate([COLOURS, -np.abs(COLOURS[:500]), ramp, [[0] * 3, [65504] * 3]]).astype("f4")
    export_look(look, tmp_path / "look.clf")
    assert worst_error(through_ocio(tmp_path / "look.clf", colours), look.apply(colours), floor=0.01) < 1e-3


def assert_exact_and_small(look, folder, *readers):
    """Greys in small steps cross every steep part of a curve, which scattered colours may miss."""
    greys = np.exp2(np.linspace(-12, 12, 30_000, dtype=np.float32))[:, np.newaxis].repeat(3, axis=1)
    colours = np.concatenate([COLOURS, greys])
    report = export_look(look, folder / "look.clf", space="linear")
    assert report.path.stat().st_size < 1e6
    for reader in readers:
        assert worst_error(reader(report.path, colours), look.apply(colours), floor=0.01) < 1e-3


@pytest.mark.parametrize(
    ("source", "reference"),
    [
        ("hdr/Cannon.exr", "hdr/CandleGlass.exr"),
        ("photos/towers.jpg", "hdr/CandleGlass.exr"),
        ("hdr/Bonita.exr", "photos/city.jpg"),
        ("hdr/CandleGlass.exr", "hdr/Desk.exr"),
    ],
    ids=["steep", "steepest", "flat", "lifted"],
)
def test_the_hardest_real_looks(source, reference, data, tmp_path, through_ocio):
    assert_exact_and_small(orthograde.fit(data / source, data / reference, "paper"), tmp_path, through_ocio)


def test_a_match_to_a_candle_in_the_dark(tmp_path, through_ocio, through_old_ocio):
    look = orthograde.fit(photograph("coffee"), candle(), "paper")
    assert_exact_and_small(look, tmp_path, through_ocio, through_old_ocio)
    assert "halfDomain" in (tmp_path / "look.clf").read_text()


@pytest.mark.parametrize("exponent", [1 / 2.4, 0.43, 1 / 2.2, 0.5])
def test_the_root_tables_follow_the_root_down_to_zero_and_invert(exponent, tmp_path, through_ocio):
    ramp = np.exp2(np.linspace(-26, 15.99, 30_000, dtype=np.float32))
    inputs = np.column_stack([ramp, -ramp, 0 * ramp])
    tables = ocio.GroupTransform(root_transforms(Power(exponent), 1.0))
    path = tmp_path / "root.clf"
    path.write_text(as_codes(tables.write("Academy/ASC Common LUT Format", ocio.Config.CreateRaw())))
    wanted = Power(exponent)(inputs.astype(float))
    assert np.allclose(through_ocio(path, inputs), wanted, rtol=4e-7, atol=1e-6)
    reverse = ocio.FileTransform(str(path), direction=ocio.TRANSFORM_DIR_INVERSE)
    assert np.allclose(through_ocio(reverse, wanted), inputs, rtol=1e-3, atol=1e-6)


def test_a_look_beyond_float_precision_is_reported(tmp_path):
    cancelling = Matrix([[1, 1, 0], [1, 1.00001, 0], [0, 0, 1]])
    look = Look([cancelling, Curves((Curve([0, 1, 2], [0, 1, 2.000001]),) * 3), cancelling.inverted()])
    report = export_look(look, tmp_path / "look.clf")
    assert report.worst_error > 1e-3
    assert any(note.is_warning and "off by over 0.1%" in note for note in report.notes)


def test_hlg_says_what_it_clips(look, tmp_path):
    report = export_look(look, tmp_path / "look.clf", space="Rec.2100-HLG - Display")
    assert report.mean_error < 2e-4
    assert any("clips colours far out of gamut" in note for note in report.notes)


def test_a_space_that_clf_cannot_hold_is_refused(look, tmp_path):
    config = ocio.Config.CreateFromBuiltinConfig(BUILTIN_CONFIG)
    to_hsv = ocio.FixedFunctionTransform(ocio.FIXED_FUNCTION_RGB_TO_HSV)
    config.addColorSpace(ocio.ColorSpace(name="hsv", fromReference=to_hsv))
    (tmp_path / "config.ocio").write_text(config.serialize())
    with pytest.raises(orthograde.OrthoGradeError, match="CLF 3 does not have"):
        export_look(look, tmp_path / "look.clf", space="hsv", config=tmp_path / "config.ocio")
    assert [path.name for path in tmp_path.iterdir()] == ["config.ocio"]


def test_names_stay_text(look, tmp_path, through_ocio):
    source = '<a href="x">&amp; ]]> --> é\n\x00.exr'
    named = replace(look, record=Record(source=source, reference="b.jpg"))
    path = export_look(named, tmp_path / "l'été & <nuit> $HOME %PATH%.clf").path
    root = ElementTree.parse(path).getroot()
    assert root.get("name") == path.stem
    assert source[:-6] in root.findtext("Description")
    assert error(through_ocio(path.rename(tmp_path / "plain.clf"), COLOURS), look) < 1e-3
