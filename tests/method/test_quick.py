import numpy as np
import pytest

from orthograde.method import ipt, quick

SIZES = np.append(0, np.geomspace(1e-20, 1e15, 500))


@pytest.mark.parametrize("kind", [np.float32, np.float64])
def test_the_power_and_arcsinh_agree_with_numpys(kind):
    values = np.append(-SIZES, SIZES).astype(kind)
    powered, bent, rounding = quick.power(values, 0.43), quick.arcsinh(values), np.finfo(kind).eps
    assert np.array_equal(quick.power(SIZES.astype(kind), 0.43), powered[len(SIZES) :])
    assert powered.dtype == bent.dtype == kind
    np.testing.assert_allclose(powered, ipt.POWER(values), rtol=50 * rounding)
    np.testing.assert_allclose(bent, np.arcsinh(values), rtol=4 * rounding, atol=2 * rounding)


def test_the_angle_is_near_numpys_all_round():
    values = np.append(np.exp(1j * np.linspace(-3.14, 3.14, 999)), [1, 1j, -1, -1j]).astype(np.complex64)
    np.testing.assert_allclose(quick.angle(values.real, values.imag), np.angle(values), atol=0.005)
    assert np.isfinite(quick.angle(*np.zeros((2, 1), np.float32)))
