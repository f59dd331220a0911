import math
import os
import pickle
from bisect import bisect_right
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import orthograde
from orthograde.look.steps import Curve, Curves, Matrix, Power, Shoulder
from orthograde.method.modes import MODES
from orthograde.render import native, reference
from orthograde.render.colour import apply_steps
from pictures import hdr_plate, photograph, wide_range_colours, worst_error

COLOURS = np.vstack([wide_range_colours(), np.zeros((1, 3), np.float32), np.eye(3, dtype=np.float32)])


@pytest.fixture(scope="module")
def look():
    return orthograde.fit(hdr_plate(), photograph("rocket"), moments=4)


def by_numpy(steps, pixels):
    result = np.empty_like(pixels)
    reference.grade(steps, pixels[None], result[None], 2)
    return result


def by_hand(steps, pixel):
    """One pixel in plain Python, from the file format's description."""
    for step in steps:
        if isinstance(step, Matrix):
            pixel = [np.dot(row, pixel) + add for row, add in zip(step.matrix, step.offset, strict=True)]
        elif isinstance(step, Power):
            pixel = [math.copysign(abs(x) ** step.exponent, x) for x in pixel]
        elif isinstance(step, Shoulder):
            pixel = [x if x <= 1 else math.exp(x - 1) if step.inverse else 1 + math.log(x) for x in pixel]
        else:
            pixel = [
                on_curve(curve, x) if curve else x for curve, x in zip(step.channels, pixel, strict=True)
            ]
    return pixel


def on_curve(curve, x):
    i = min(max(bisect_right(curve.x, x), 1), len(curve.x) - 1)
    return curve.y[i - 1] + (x - curve.x[i - 1]) * (curve.y[i] - curve.y[i - 1]) / (
        curve.x[i] - curve.x[i - 1]
    )


def test_the_kernel_was_built():
    if not os.environ.get("CI") and native.library() is None:
        pytest.skip(native.describe())
    assert native.describe().startswith("native C++")


def test_the_reference_agrees_with_a_per_pixel_version(look):
    colours = COLOURS[::50]
    expected = np.array([by_hand(look.steps, pixel) for pixel in colours.tolist()])
    assert worst_error(by_numpy(look.steps, colours), expected) < 1e-6


@pytest.fixture(scope="module")
def looks():
    source = photograph()
    fitted = [orthograde.fit(source, source**1.2 * np.float32([1.2, 1, 0.7]), mode) for mode in MODES]
    return fitted + [orthograde.fit(hdr_plate(), source, moments=4, basis=basis) for basis in ("ipt", "rgb")]


@pytest.mark.parametrize("renderer", ["avx512", "avx2", "baseline", "numpy"])
def test_every_renderer_agrees_with_the_reference_in_every_mode(looks, run_python, tmp_path, renderer):
    spoiled = np.vstack([COLOURS, np.float32([[np.nan, 1, 1], [0, -np.inf, 0]])])
    (tmp_path / "job").write_bytes(pickle.dumps((looks, spoiled)))
    script = (
        "import pickle, numpy; from orthograde.render import native; print(native.describe());"
        "looks, pixels = pickle.load(open('job', 'rb')); numpy.save('out', [x.apply(pixels) for x in looks])"
    )
    process = run_python("-c", script, cwd=tmp_path, env=os.environ | {"ORTHOGRADE_KERNEL": renderer})
    assert process.returncode == 0, process.stderr
    if renderer not in process.stdout:
        pytest.skip(f"this machine has no {renderer} kernel")
    for look, result in zip(looks, np.load(tmp_path / "out.npy"), strict=True):
        assert worst_error(result[:-2], by_numpy(look.steps, COLOURS)) < 1e-4
        assert np.array_equal(result[-2:], spoiled[-2:], equal_nan=True)


def test_the_kernel_uses_the_widest_instructions_that_linux_reports():
    if native.library() is None or "ORTHOGRADE_KERNEL" in os.environ or not Path("/proc/cpuinfo").exists():
        pytest.skip("this needs Linux, and the kernel's own choice")
    flags = set(Path("/proc/cpuinfo").read_text().split())
    needs = {"avx512": {"avx512f", "avx512dq"}, "avx2": {"avx2", "fma"}, "baseline": set()}
    assert native.describe() == f"native C++ ({next(name for name in needs if needs[name] <= flags)})"


@pytest.mark.parametrize("knots", range(2, 66))
def test_curves_of_every_length(knots):
    rng = np.random.default_rng(knots)
    curve = Curve(np.cumsum(rng.uniform(0.01, 0.1, knots)) - 1, np.cumsum(rng.uniform(0, 0.1, knots)))
    values = np.append(rng.uniform(-2, 4, 1000), curve.x).astype(np.float32)
    result = apply_steps([Curves((None, curve, None))], np.repeat(values[:, None], 3, 1))
    assert result[:, 1] == pytest.approx([on_curve(curve, x) for x in values.tolist()], abs=1e-5)
    assert np.array_equal(result[:, 0], values)


@pytest.mark.parametrize("gap", [1e-2, 1e-3, 2.45e-4, 2.44e-4, 1e-4, 1e-6])
@pytest.mark.parametrize("shift", [0, -2, 100])
def test_a_curve_bends_at_its_knots_however_crowded(gap, shift):
    x = np.sort(np.append(np.linspace(-0.5, 4.5, 11), 1 + gap * np.arange(1, 6))) + shift
    curve = Curve(x, np.append(0, np.cumsum(np.diff(x) * np.resize([0.2, 1.5, 0], len(x) - 1))) + x[0])
    near_knots = x[:, None] + gap * np.linspace(-3, 3, 401)
    values = np.append(near_knots, [-1e30, -1e6, 1e6, 1e30]).astype(np.float32)
    result = apply_steps([Curves((curve,) * 3)], np.repeat(values[:, None], 3, 1))
    assert result[:, 0] == pytest.approx(curve(values.astype(float)), rel=5e-7, abs=5e-7)


@pytest.mark.parametrize("start", [-0.5, -1e-4, 0])
def test_a_long_curve_through_the_origin_keeps_black_and_the_darks(start):
    x = np.unique([start, 0, *np.linspace(0.001, 1, 20)])
    curve = Curve(x, x * (0.7 + np.abs(x)))
    values = np.append(0, np.geomspace(1e-20, 1, 500)).astype(np.float32)
    result = apply_steps([Curves((curve,) * 3)], np.repeat(values[:, None], 3, 1))
    assert result[:, 0] == pytest.approx(curve(values.astype(float)), rel=1e-6, abs=0)


@pytest.mark.parametrize("exponent", [0.01, 0.43, 1, 1.5, 2, 1 / 0.43, 2.6, 3, 4])
def test_a_power_is_accurate_and_rises_at_every_magnitude(exponent):
    stops = 90 / max(exponent, 0.8)
    values = np.exp2(np.linspace(-stops, stops, 90_000)).astype(np.float32)
    values = np.concatenate([-values[::-1], [0, 0, 0], values], dtype=np.float32)
    result = apply_steps([Power(exponent)], values.reshape(-1, 3)).ravel()
    np.testing.assert_allclose(result, Power(exponent)(values.astype(float)), rtol=1.2e-6)
    assert np.all(np.diff(result) >= 0)


@pytest.mark.parametrize("neighbour", [0, 1e-30, 1e-12, 1e-3, 1, 3, 1e6, -0.0, -0.2, np.nan, np.inf])
def test_a_pixel_does_not_depend_on_its_neighbours(look, neighbour):
    limits = np.exp2(np.float32([-55, -39, -6, 0, 1, 17]))
    levels = np.concatenate([[0, 0.18, -0.18], limits, limits * 0.9999, limits * 1.0001], dtype=np.float32)
    for steps in (look.steps, [Power(0.43), Shoulder()], [Shoulder(True), Power(2.4)]):
        for level in levels:
            pixels = np.full((20, 3), level)
            alone = apply_steps(steps, pixels)
            pixels[-1] = neighbour
            assert np.array_equal(apply_steps(steps, pixels)[:-1], alone[:-1])


@given(st.lists(st.sampled_from(range(6)), max_size=5))
def test_steps_in_any_order(order):
    mix = Matrix([[0.7, 0.2, 0.1], [0.1, 0.8, 0.1], [0, 0.3, 0.6]], (0.01, 0, 0.02))
    choices = [
        mix,
        Power(0.5),
        Power(1.1),
        Shoulder(),
        Shoulder(True),
        Curves((Curve([0, 1, 2], [0, 1.1, 1.5]),) * 3),
    ]
    steps, colours = [choices[index] for index in order], np.random.default_rng(0).uniform(0, 1.5, (300, 3))
    colours = colours.astype(np.float32)
    assert worst_error(apply_steps(steps, colours), by_numpy(steps, colours)) < 1e-4


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("in_place", [False, True])
def test_a_curve_too_steep_for_float32_agrees_with_the_reference(sign, in_place):
    knots = sign * np.array([[0, 0.7, 0.7005, 0.701], [0, 0.2, 1, 9]])[:, ::sign]
    mix = Matrix(0.7 * np.eye(3) + 0.1)
    steps = [mix, Power(0.43), Shoulder(), Curves((None, Curve(*knots), None)), Power(2.2), mix]
    colours = sign * np.linspace(0.42, 0.5, 20_000, dtype=np.float32)[:, None].repeat(3, axis=1)
    expected = by_numpy(steps, colours)
    assert worst_error(apply_steps(steps, colours, colours if in_place else None), expected) < 1e-4


VIEWS = {
    "flipped": lambda rgba: rgba[::-1, ::-1, :3],
    "rgba": lambda rgba: rgba[..., :3],
    "bgr": lambda rgba: rgba[..., 2::-1],
    "every other": lambda rgba: rgba[1::2, ::3, 1:],
    "planar": lambda rgba: np.asfortranarray(rgba[..., :3]),
    "broadcast": lambda rgba: np.broadcast_to(rgba[0, 0, :3], (4, 5, 3)),
    "unaligned": lambda rgba: np.frombuffer(b"\0" + rgba.tobytes(), np.float32, offset=1).reshape(-1, 4)[
        :, :3
    ],
    "frames": lambda rgba: rgba.reshape(2, 2, -1, 300, 4)[:, :, ::2, :, :3],
    "one pixel": lambda rgba: rgba[0, 0, :3],
    "none": lambda rgba: rgba[:0, :, :3],
    "big-endian": lambda rgba: rgba[..., :3].astype(">f4"),
    "half": lambda rgba: rgba[..., :3].astype(np.float16),
}


@pytest.mark.parametrize("view", VIEWS)
def test_any_layout_gives_the_same_pixels_and_is_left_untouched(look, view):
    pixels = VIEWS[view](np.random.default_rng(0).random((8, 300, 4), np.float32))
    packed = np.array(pixels, np.float32, order="C")
    result = look.apply(pixels)
    assert (result.dtype, result.shape) == (np.float32, pixels.shape)
    assert np.array_equal(result, look.apply(packed))
    assert np.array_equal(pixels, packed)


def test_threads_tiles_and_working_in_place_change_no_pixel(look):
    pixels = np.random.default_rng(0).random((700, 801, 3), np.float32)
    whole = apply_steps(look.steps, pixels, threads=1)
    assert np.array_equal(apply_steps(look.steps, pixels, threads=5), whole)
    assert np.array_equal(apply_steps(look.steps, pixels[3:500, 17:600]), whole[3:500, 17:600])
    assert np.array_equal(apply_steps(look.steps, pixels, out=pixels), whole)


def test_a_pixel_that_would_overflow_passes_through():
    pixels = np.float32([[2, 2, 2], [1e30, 1, 1]])
    assert apply_steps([Power(2)], pixels) == pytest.approx(np.float32([[4, 4, 4], [1e30, 1, 1]]), rel=1e-5)


@pytest.mark.parametrize("space", ["ACEScg", "ACEScct", "sRGB Encoded Rec.709 (sRGB)"])
def test_pixels_in_another_space_agree_with_ocio_around_the_look(look, space):
    import PyOpenColorIO as ocio

    config = ocio.Config.CreateFromFile("ocio://studio-config-latest")
    encode = config.getProcessor("lin_rec709_srgb", space).getOptimizedCPUProcessor(ocio.OPTIMIZATION_NONE)
    pixels, expected = photograph().copy(), look.apply(photograph())
    encode.applyRGB(pixels)
    encode.applyRGB(expected)
    assert np.abs(look.apply(pixels, space=space) - expected).max() < 5e-4


@pytest.mark.parametrize(
    ("pixels", "advice"),
    [(np.zeros((2, 2, 3), np.uint8), "255"), (np.zeros((2, 4)), "shape"), ("a.exr", "grade_files")],
)
def test_unusable_pixels_get_advice(look, pixels, advice):
    with pytest.raises(orthograde.OrthoGradeError, match=advice):
        look.apply(pixels)


def test_a_results_memory_is_reused_only_when_no_view_of_it_is_left(look):
    pixels = np.full((1200, 1200, 3), 0.2, np.float32)
    corner = look.apply(pixels)[:2, :2].T
    address, before = corner.ctypes.data, corner.copy()
    other = look.apply(pixels * 3)
    assert np.array_equal(corner, before) and not np.shares_memory(corner, other)
    del corner
    assert look.apply(pixels).ctypes.data == address


@pytest.mark.parametrize("scale", [-20, -1, 0.5, 3])
@pytest.mark.parametrize("inverse", [False, True])
def test_a_scale_before_a_shoulder(scale, inverse):
    steps = [Matrix(scale * np.eye(3)), Shoulder(inverse), Matrix(np.diag([1, 2, 3]))]
    colours = np.random.default_rng(0).uniform(-3, 3, (500, 3)).astype(np.float32) / abs(scale)
    assert worst_error(apply_steps(steps, colours), by_numpy(steps, colours)) < 1e-5
