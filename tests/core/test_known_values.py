"""Small pieces of the statistics and the geometry, each against a value from a table or from a formula of its own."""

import math

import numpy as np
import pytest
from pytest import approx

from rcefront_core import Estimate
from rcefront_core.field_data.regression import time_on_distance
from rcefront_core.field_data.shapes.coordinates import equal_area_factor
from rcefront_core.measurement.averages import combined, widened
from rcefront_core.measurement.speeds import wandering_speed
from rcefront_core.theory.scales import Scales


@pytest.mark.parametrize(("freedom", "student"), [(1, 12.706), (5, 2.571), (9, 2.262), (30, 2.042)])
def test_an_estimated_error_carries_student_s_factor(freedom, student):
    assert 1.96 * widened(1, freedom) == approx(student, abs=1e-3)


def test_the_mean_of_ten_realizations_has_student_s_interval():
    """The standard deviation of 1 to 10 is 3.0277."""
    mean = combined([Estimate(value) for value in range(1, 11)])
    assert (mean.value, 1.96 * mean.stderr) == approx((5.5, 2.262 * 3.0277 / math.sqrt(10)), rel=1e-3)


def test_the_walkers_lag_is_added_back_to_their_bulk_speed():
    """Long before it feels its last walker, a pulled front stands at v t − (3/2λ) ln t (Bramson 1983)."""
    time, scales = np.arange(1.0, 200), Scales(1, 1, 1, 1, 1e4, 1e4, 1e5, pulled_rate=0.5)
    bulk, edge = (wandering_speed(time, 2 * time - 3 * np.log(time), scales, kind) for kind in ("bulk", "edge"))
    assert bulk.value == approx(2, abs=1e-9) and edge.value == approx(2 - 3 * math.log(2) / 100, abs=1e-3)


def test_the_error_of_a_speed_from_time_on_distance():
    """t = 40x with residuals 1, −1, −1, 1 has the slope 40 ± √(4/2/5), and v = 1/slope that error over 40²."""
    position = np.arange(4.0)
    speed = time_on_distance(40 * position + [1, -1, -1, 1], position).speed
    assert (speed.value, speed.stderr) == approx((1 / 40, math.sqrt(0.4) / 40**2))


def test_distances_become_the_radii_of_discs_of_equal_area():
    """A hemisphere has the area 2πR², and the whole sphere 4πR²."""
    radius = 6371.0088
    distances = radius * np.array([1e-6, math.pi / 2, math.pi])
    areas = math.pi * (distances * equal_area_factor(distances)) ** 2
    assert areas == approx(math.pi * radius**2 * np.array([1e-12, 2, 4]))
