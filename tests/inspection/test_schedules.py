import numpy as np
import pytest

import reliabook as rb
from reliabook.inspection import equal_log_time, equal_probability, equal_time

LIFE = rb.Weibull(scale=6000, shape=1.4)


def test_equal_time():
    assert equal_time(8, end=3000) == tuple(range(375, 3001, 375))


@pytest.mark.parametrize(
    "life",
    [
        LIFE,
        rb.Weibull(scale=4000, shape=0.3),
        rb.Weibull(scale=100, shape=3),  # every unit has failed long before the end
        rb.Lognormal(mu=9, sigma=0.5),
        rb.Exponential(scale=1e9),
        rb.Gamma(scale=2000, shape=2),
    ],
)
def test_equal_probability_shares_the_failures_equally(life):
    failed = life.to_scipy().cdf(equal_probability(6, end=3000, life=life))
    np.testing.assert_allclose(np.diff(failed, prepend=0), failed[-1] / 6, rtol=1e-8)


def test_equal_log_time_has_a_constant_ratio():
    assert equal_log_time(3, end=100) == (25, 50, 100)
    assert equal_log_time(4, end=3000, first=3) == pytest.approx((3, 30, 300, 3000))


@pytest.mark.parametrize("count", [1, 3, 7, 49])
@pytest.mark.parametrize("end", [0.1, 1 / 3, 3000.7])
def test_the_last_inspection_is_exactly_at_the_end(count, end):
    for times in (
        equal_time(count, end=end),
        equal_log_time(count, end=end),
        equal_probability(count, end=end, life=LIFE),
    ):
        assert (len(times), times[-1]) == (count, end)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: equal_time(0, end=10), "inspections must be a whole number"),
        (lambda: equal_time(2.5, end=10), "inspections must be a whole number"),
        (lambda: equal_time(2, end=-1), "end must be positive"),
        (lambda: equal_log_time(3, end=10, first=10), "first must come before end"),
        (lambda: equal_log_time(1, end=10, first=2), "one inspection cannot"),
        (lambda: equal_log_time(2000, end=10), "too close together"),
        (lambda: equal_probability(3, end=1e-300, life=LIFE), "no unit .* fails"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
