"""Scene-linear pictures, whose levels say little of their exposure."""

import numpy as np
import pytest

import grades
import orthograde
from orthograde.method.learnt.units import unit_beside, unit_of
from pictures import hdr_plate, photograph
from sketching import sketched

ROOM = photograph("coffee")
WALL, BESIDE = ROOM[:, :140], ROOM[:, 160:]
WINDOW = np.concatenate([BESIDE[:, :100], 60 * photograph("rocket")[:200, :40] + 20], axis=1)
LONE = np.pad(WALL[60:120, 60:120], 70)[..., 70:73]


@pytest.mark.parametrize("other", [WINDOW, LONE], ids=["a window", "an element on black"])
def test_content_is_not_taken_for_other_units(other):
    wall, other = sketched(WALL), sketched(other)
    assert unit_of(other) == unit_beside(wall, other) == unit_beside(other, wall) == 1


@pytest.mark.parametrize(
    ("source", "reference"), [(WALL, WINDOW), (WINDOW, WALL)], ids=["to a window", "from a window"]
)
def test_a_window_in_one_angle_does_not_move_the_exposure(source, reference):
    result = orthograde.fit(source, reference, "shot").apply(source)
    assert abs(np.log2(np.median(result) / np.median(source))) < 0.5


@pytest.mark.parametrize("unit", [1e-4, 0.01, 100, 1e6])
def test_an_angle_in_other_units_is_brought_to_the_reference_s(unit):
    assert grades.error(orthograde.fit(unit * WALL, BESIDE, "shot").apply(unit * WALL), WALL) < 6


def test_the_unit_never_jumps():
    wall, beside = sketched(WALL), sketched(BESIDE)
    scaled = [wall._replace(colours=wall.colours * gain) for gain in np.exp2(np.arange(-14, 14, 0.05))]
    stops = np.log2([[unit_of(each), unit_beside(each, beside)] for each in scaled])
    assert np.abs(np.diff(stops, axis=0)).max() < 0.3 < 10 < np.ptp(stops, axis=0).min()


@pytest.mark.parametrize("gain", [0.25, 3])
def test_highlights_follow_the_exposure_of_the_rest(gain):
    plate = hdr_plate("coffee")
    look = orthograde.fit(gain * plate[:, :140], plate[:, 160:], "shot")
    greys = gain * np.float32([[0.3], [100]]) * np.ones(3, np.float32)
    middle, lamp = np.log2(look.apply(greys) / greys).mean(axis=1)
    assert abs(lamp - middle) < 0.5 < abs(middle)
