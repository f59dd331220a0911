import numpy as np
import pytest
from scipy import fft, optimize

import orthograde
from diffusion.lenses import disc, gain, gaussian, halo, moffat, noisy, through
from orthograde.method.diffusion.bank import WHITE, Bank, squared_responses
from pictures import photograph

PAPER_VALUES = [0.1829114, 0.0383796, 0.0092141, 0.0030390]
FREQUENCIES = np.linspace(0.002, 0.7, 400)


def slow_features(picture):
    """The paper's analysis, solved on every frequency of the mirrored luminance."""
    luminance = picture @ np.array([0.2126, 0.7152, 0.0722])
    mirrored = np.pad(luminance / luminance.mean() - 1, [(0, size) for size in luminance.shape], "symmetric")
    power = np.abs(fft.fft2(mirrored).ravel() / mirrored.size) ** 2
    bands = squared_responses(np.hypot.outer(*map(fft.fftfreq, mirrored.shape)).ravel())[1:]

    def energies(times):
        filtered = power * np.exp(times @ bands[: len(times)])
        return bands @ filtered / filtered.sum()

    features, times = [power.sum(), energies(np.zeros(0))[0]], np.zeros(0)
    for count in (1, 2, 3):
        solved = optimize.root(
            lambda t: np.log(energies(t)[: len(t)] / PAPER_VALUES[: len(t)]), [*times, 0], method="lm"
        )
        assert np.abs(solved.fun).max() < 1e-6
        times = solved.x
        features.append(energies(times)[count])
    return np.array(features)


def test_the_squared_responses_sum_to_one():
    squares = squared_responses(np.linspace(0, 0.75, 3001))
    assert squares.min() >= 0
    assert np.allclose(squares.sum(axis=0), 1, rtol=0, atol=1e-12)


def test_white_noise_gives_the_papers_reference_values():
    line = (np.arange(1000) + 0.5) / 2000
    energies = squared_responses(np.hypot.outer(line, line))[1:].mean(axis=(1, 2))
    assert np.allclose(energies, PAPER_VALUES, rtol=0, atol=1e-7)
    assert WHITE.tolist() == PAPER_VALUES


@pytest.mark.parametrize("seed", range(10))
def test_the_equivalent_filter_gives_any_spectrum_anothers_features(seed):
    rng = np.random.default_rng(seed)
    source, reference = (
        FREQUENCIES ** -rng.uniform(0, 3) * np.exp(rng.normal(size=400) - rng.uniform(0, 30) * FREQUENCIES)
        for _ in range(2)
    )
    bank = Bank(FREQUENCIES)
    gains = bank.transfer(source, bank.features(reference))
    assert np.allclose(bank.features(source * gains**2), bank.features(reference), rtol=1e-5, atol=0)
    assert np.allclose(bank.transfer(source, bank.features(source)), 1, atol=1e-4)


def test_the_slopes_are_the_features_derivatives():
    power, bank = FREQUENCIES**-1.5, Bank(FREQUENCIES)
    nudge = 1e-3 * power * np.sin(40 * FREQUENCIES)
    change = bank.features(power + nudge) - bank.features(power - nudge)
    assert np.allclose(bank.features_and_slopes(power)[1] @ (2 * nudge), change, rtol=0.01, atol=0)


@pytest.mark.parametrize("kernel", [gaussian(1), gaussian(2), disc(3), moffat(2), halo(4)])
@pytest.mark.parametrize("level", [0, 0.01])
def test_after_a_transfer_the_source_has_the_references_features(kernel, level):
    sharp = photograph("astronaut")[:160, :200]
    diffused = 1.26 * noisy(through(kernel, sharp), level)
    look = orthograde.fit_diffusion(sharp, diffused, "bands")
    wanted = slow_features(diffused)
    assert np.abs(slow_features(sharp) / wanted - 1).max() > 0.2
    assert np.allclose(slow_features(look.apply(sharp)), wanted, rtol=0.01, atol=0)
    assert np.allclose(look.record.options["diffusion"]["diffused_features"][0], wanted, rtol=0.01, atol=0)
    assert np.abs(look.diffusion.weights).max() < 5


@pytest.mark.parametrize("kernel", [gaussian(2), gaussian(4), moffat(3), halo(3)])
def test_the_kernel_carries_over_to_another_picture(kernel):
    sharp = photograph("astronaut", 1)
    look = orthograde.fit_diffusion(sharp, through(kernel, sharp), "bands")
    assert gain(look, 512, kernel, photograph("coffee")) > 25


def test_features_that_are_only_rounding_are_owned_up_to():
    sharp = photograph("astronaut")
    look = orthograde.fit_diffusion(sharp, through(gaussian(7), sharp), "bands")
    assert any("mixture method may suit" in warning for warning in look.warnings)
