"""`style` mode in IPT.

The source is exposed and neutralised, goes through one tone curve on three channels, has its chroma
scaled, and gets the reference's cast as a white balance. Offsets around all that match the tint of the
blacks. docs/method.md gives the reasons.
"""

import numpy as np

from orthograde.arrays import Numbers
from orthograde.look.steps import Curve, Curves, Matrix, Shoulder, Step, evaluate
from orthograde.method import balance, ipt, shortfalls
from orthograde.method.histogram import Histogram, bin_values
from orthograde.method.options import FitOptions
from orthograde.method.style.blacks import NO_HAZE, Haze
from orthograde.method.style.chroma import Chroma, match_chroma, monochrome
from orthograde.method.style.restraint import GREYS, Proposal, rise_margin, safe_steps
from orthograde.method.style.tone import BINS, match_tone, tones_of
from orthograde.notes import Note, warning

# L and M overlap so much that red is a small difference of the two, and every bend of a curve on them
# would show as a tint. So the curve runs on mixes of L, M and S that are as far apart as Rec.2020's
# primaries. The rows sum to 1, which leaves neutrals alone.
_SHARPEN = Matrix([[3.05, -2.15, 0.10], [-0.65, 1.80, -0.15], [-0.05, -0.10, 1.15]])
# How far under zero a cone's compression starts.
_NEAREST_KNEE, _FARTHEST_KNEE = 0.05, 50.0
# Slopes this near 1 are plain gains, which need no knee; and this far from 1 they need the nearest.
_NO_BENDING, _FULL_BENDING = 1e-3, 0.1
# Under this boldness, enough of the source's own colour is given up to be worth a warning.
_HELD_BACK = 1.9
# The shares of the fill for a source's tinted blacks that are tried, until greys stay safe.
_FILL_SHARES = (1.0, 0.6, 0.3, 0.0)
# A black under zero is lifted by this many times as much, to be clear of rounding.
_ABOVE_ZERO = 1.05


def solve_in_ipt(
    source: Histogram, reference: Histogram, haze: Haze, options: FitOptions
) -> tuple[tuple[Step, ...], list[Note]]:
    """Return the steps and the warnings."""
    # A haze is both contrast and cast, so it is matched only where those are.
    hazed = options.grey_world and options.moments[0] >= 2 and min(options.moments[1:]) >= 1
    haze = haze if hazed else NO_HAZE
    clear = Histogram(reference.values - haze.after, reference.weights)
    for share in _FILL_SHARES:
        fill = share * haze.before
        steps, warnings = _solve_clear(
            Histogram(source.values + fill, source.weights), clear, options, haze.hold
        )
        if not steps or not fill.any():
            return (*steps, *_adding(haze.after)) if steps else (), warnings
        # The fill tints the darkest greys, which the match may then push out of gamut.
        greys = evaluate((*_adding(fill), *steps), GREYS * np.ones(3))
        if rise_margin(greys) >= 0:
            break
    floor = np.maximum(haze.after, _ABOVE_ZERO * -greys[0])
    return (*_adding(fill), *steps, *_adding(floor)), warnings


def _adding(light: Numbers) -> tuple[Step, ...]:
    return (Matrix(np.eye(3), light, fitted=True),) if light.any() else ()


def _solve_clear(
    source: Histogram, reference: Histogram, options: FitOptions, hold: float
) -> tuple[tuple[Step, ...], list[Note]]:
    counts = options.moments
    if not any(counts):
        return (), []
    cones, other_cones, weights = _cones(source), _cones(reference), source.weights
    own_level = float(ipt.INTENSITY @ balance.shouldered_means(cones, weights))
    other_means = ipt.LMS_TO_IPT(balance.shouldered_means(other_cones, reference.weights))
    if min(own_level, other_means[0]) < shortfalls.BLACK:
        return (), [shortfalls.black_warning("source" if own_level < shortfalls.BLACK else "reference")]
    level = float(other_means[0]) if counts[0] else own_level

    exposure = balance.exposure_to_reach(cones, weights, ipt.INTENSITY, level)
    neutralising = balance.gains_to_reach(cones, weights, np.full(3, level))
    other_gains = balance.gains_to_reach(other_cones, reference.weights, np.full(3, level))
    neutral = Shoulder()(cones * neutralising)
    target = Histogram(ipt.LMS_TO_IPT(Shoulder()(other_cones * other_gains)), reference.weights)

    own_tones = bin_values(neutral @ ipt.INTENSITY, weights, BINS)
    other_tones = tones_of(target.values[:, 0], target.weights)
    curve, warnings = match_tone("I", own_tones, other_tones, counts[0], exposure, hold)
    tone: tuple[Step, ...] = () if curve is None else (_SHARPEN, Curves((curve,) * 3), _SHARPEN.inverted())

    chroma = Chroma()
    if max(counts[1:]) >= 2:
        greys = [shortfalls.is_grey(each.values, each.weights) for each in (source, reference)]
        warnings += shortfalls.greyness_warnings(*greys)
        if not any(greys):
            toned = Histogram(evaluate((*tone, ipt.LMS_TO_IPT), neutral), weights)
            chroma, missed = match_chroma(toned, ipt.LMS_TO_IPT(neutral), target, counts)
            warnings += missed
        elif not greys[0] and len(other_tones.levels) > 1:  # a black-and-white picture, not a flat swatch
            chroma = monochrome(counts)

    tone = (*_negative_shoulder(curve, chroma), *tone)
    cast_axes = (options.grey_world and counts[1] > 0, options.grey_world and counts[2] > 0)
    means = other_means * (level / other_means[0])
    # Only a match of both spreads can take back the colour that neutralising gives to greys.
    can_neutralise = options.grey_world and min(counts[1:]) >= 2
    opening_gains = neutralising if can_neutralise else np.full(3, exposure)
    steps, boldness = safe_steps(
        Proposal(Histogram(cones, weights), opening_gains, tone, chroma, means, cast_axes)
    )
    if boldness < _HELD_BACK and any(cast_axes):
        warnings.append(
            warning(
                "colour-held-back",
                "The colour could not be fully matched without pushing greys out of gamut. One picture is "
                "mostly a single colour: crop or mask both to things that they share.",
            )
        )
    return steps, warnings


def _negative_shoulder(curve: Curve | None, chroma: Chroma) -> tuple[Step, ...]:
    """Compress negative cones before anything mixes them, as far as the look is more than gains.

    A bright colour far out of gamut would otherwise leak one into its other channels, where the inverse
    shoulder would raise it by dozens of stops. Strength fades the knee out of reach.
    """
    slopes = np.append(chroma.gains, [] if curve is None else curve.slopes)
    bending = 1.0 if any(chroma.curves) else float(np.abs(slopes - 1).max())
    if bending < _NO_BENDING:
        return ()
    knee = min(_NEAREST_KNEE / min(bending / _FULL_BENDING, 1), _FARTHEST_KNEE)
    flip = (Matrix(-np.eye(3) / _FARTHEST_KNEE), Matrix(np.eye(3) * _FARTHEST_KNEE / knee, fitted=True))
    return (*flip, Shoulder(), *(step.inverted() for step in reversed(flip)))


def _cones(colours: Histogram) -> Numbers:
    """Return LMS after the power. Negative light is noise, and counts as black."""
    return np.maximum(evaluate((ipt.RGB_TO_NEUTRAL_LMS, ipt.POWER), colours.values), 0)
