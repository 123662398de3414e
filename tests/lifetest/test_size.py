import math
import pickle

import numpy as np
import pytest
from scipy import stats

import reliabook as rb
from reliabook.lifetest import Stands, UnreachableError, duration, sample_size

POINTS = (500, 0.12), (1000, 0.20)
LIFE = rb.Weibull.from_points(*POINTS)
B10 = rb.Quantile(0.1)
LIVES = [
    rb.Weibull(scale=2000, shape=1.5),
    rb.Lognormal(mu=7.5, sigma=0.8),
    rb.Loglogistic(scale=2000, shape=2.5),
    rb.Gamma(scale=900, shape=2),
    rb.Exponential(scale=2000),
]
QUANTITIES = [B10, rb.Mean(), rb.Reliability(800), rb.Hazard(800), rb.Scale(), rb.Mu()]


def reach(plan, life, quantity, **options):
    """The plan's own precision, written as a target."""
    result = rb.precision(plan, life, quantity, **options)
    if quantity.domain == "real":
        return {"half_width": result.half_width}
    return {"factor": result.factor}


@pytest.mark.parametrize("life", LIVES, ids=repr)
@pytest.mark.parametrize("quantity", QUANTITIES, ids=repr)
def test_round_trips_at_exact_boundaries(life, quantity):
    rng = np.random.default_rng(1)
    for side in ("both", "lower", "upper"):
        n, end = int(10 ** rng.uniform(1, 6)), life.quantile(rng.uniform(0.05, 0.95))
        options = {"side": side, "confidence": 0.9, "known_shape": side == "upper"}
        target = reach(rb.TimeCensored(n, end), life, quantity, **options)
        tighter = {name: value * (1 - 1e-9) for name, value in target.items()}
        assert sample_size(life, quantity, end=end, **target, **options) == n
        assert sample_size(life, quantity, end=end, **tighter, **options) == n + 1
        solved = duration(life, quantity, n=n, **target, **options)
        assert solved == pytest.approx(end, rel=1e-5)
        assert sample_size(life, quantity, end=solved, **target, **options) == n


@pytest.mark.parametrize(("side", "level"), [("both", 0.975), ("lower", 0.95), ("upper", 0.95)])
def test_closed_forms(side, level):
    z = stats.norm.ppf(level)
    normal = rb.Lognormal(mu=-3, sigma=2)
    assert sample_size(normal, rb.Mu(), end=math.inf, half_width=0.1, side=side) == math.ceil(
        (z * 2 / 0.1) ** 2
    )
    assert sample_size(normal, rb.Sigma(), end=math.inf, factor=1.1, side=side) == math.ceil(
        (z / math.log(1.1)) ** 2 / 2
    )
    failing = (z / math.log(1.5)) ** 2 / 100
    end = duration(rb.Exponential(scale=7), rb.Mean(), n=100, factor=1.5, side=side)
    assert end == pytest.approx(-7 * math.log1p(-failing))


@pytest.mark.parametrize("family", [rb.Weibull, rb.Lognormal, rb.Gamma])
@pytest.mark.parametrize("unit", [1e-100, 1 / 8760, 3.6e12, 1e100])
def test_any_time_unit(family, unit):
    hours = family.from_points(*POINTS)
    other = family.from_points(*((time * unit, failed) for time, failed in POINTS))
    assert sample_size(other, B10, end=1000 * unit, factor=1.5) == sample_size(
        hours, B10, end=1000, factor=1.5
    )
    assert duration(other, B10, n=400, factor=1.5) / unit == pytest.approx(
        duration(hours, B10, n=400, factor=1.5), rel=1e-6
    )


@pytest.mark.parametrize("shape", [0.1, 1, 200])
def test_the_fewest_units_that_any_length_allows(shape):
    life = rb.Weibull(scale=10, shape=shape)
    best = reach(rb.TimeCensored(50, math.inf), life, B10)
    end = duration(life, B10, n=50, **best)
    assert math.isfinite(end)
    assert sample_size(life, B10, end=end, **best) == 50
    with pytest.raises(UnreachableError, match="at least 50 units"):
        duration(life, B10, n=49, **best)


def test_unreachable_half_width_survives_pickling():
    with pytest.raises(UnreachableError) as caught:
        duration(rb.Lognormal(mu=0, sigma=1), rb.Mu(), n=4, half_width=0.1)
    assert pickle.loads(pickle.dumps(caught.value)).best == pytest.approx(1.959964 / 2)


def test_several_lives():
    lives = [rb.Weibull.from_points((500, p * 0.6), (1000, p)) for p in np.linspace(0.05, 0.4, 10)]
    sizes = sorted(sample_size(life, B10, end=1000, factor=1.5) for life in lives)
    ends = sorted(duration(life, B10, n=500, factor=1.5) for life in lives)
    for share, rank in [(1, 9), (0.7, 6), (0.71, 7), (0.01, 0)]:
        assert sample_size(lives, B10, end=1000, factor=1.5, share=share) == sizes[rank]
        assert duration(lives, B10, n=500, factor=1.5, share=share) == pytest.approx(ends[rank])


@pytest.mark.parametrize(
    "design",
    [
        lambda n: rb.TimeCensored(n, 1000),
        lambda n: rb.FailureCensored(n, 70),
        lambda n: rb.Batches([rb.TimeCensored(n // 2, 400), rb.TimeCensored(n - n // 2, 1000)]),
        lambda n: Stands(n, 5000),
    ],
)
def test_size_of_any_design(design):
    n = sample_size(LIFE, B10, design=design, factor=1.5)
    enough, short = (rb.precision(design(size), LIFE, B10).factor for size in (n, n - 1))
    assert enough <= 1.5 < short


def test_length_of_any_design():
    def late_batch(end):
        return rb.Batches([rb.TimeCensored(200, end), rb.TimeCensored(400, end - 1500)])

    for design in (late_batch, lambda end: Stands(5, end)):
        end = duration(LIFE, B10, design=design, factor=1.45)
        assert rb.precision(design(end), LIFE, B10).factor == pytest.approx(1.45)


def test_designs_that_cannot_succeed():
    with pytest.raises(UnreachableError, match=r"1\.87816"):
        duration(LIFE, B10, design=lambda end: rb.TimeCensored(80, end), factor=1.5)
    with pytest.raises(UnreachableError, match="no size"):
        sample_size(LIFE, B10, design=lambda n: rb.FailureCensored(n, 5), factor=1.5)
    with pytest.raises(rb.NoEstimateError, match="single inspection"):
        sample_size(LIFE, B10, design=lambda n: rb.Inspected(n, [500]), factor=1.5)
    with pytest.raises(ValueError, match="end must be positive"):
        sample_size(LIFE, B10, design=lambda n: rb.TimeCensored(n, -1), factor=1.5)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"confidence": 95}, "confidence.*0.95"),
        ({"factor": 1}, "factor must exceed 1"),
        ({"factor": 0.5}, "factor must exceed 1"),
        ({"factor": math.nan}, "factor"),
        ({"factor": None}, "factor and half_width; got neither"),
        ({"half_width": 3}, "factor and half_width; got both"),
        ({"factor": None, "half_width": 0}, "half_width"),
        ({"side": "two"}, "side"),
        ({"share": 90}, "share"),
        ({"quantity": rb.Mu()}, "give half_width"),
        ({"quantity": rb.Shape(), "known_shape": True}, "taken as known"),
        ({"quantity": rb.Mean(), "life": rb.Loglogistic(scale=900, shape=0.9)}, "not finite"),
        ({"life": []}, "life"),
    ],
)
def test_bad_targets(change, message):
    arguments = {"life": LIFE, "quantity": B10, "factor": 1.5, **change}
    with pytest.raises(ValueError, match=message):
        sample_size(**arguments, end=1000)
    with pytest.raises(ValueError, match=message):
        duration(**arguments, n=300)


def test_bad_sizes():
    with pytest.raises(ValueError, match="end and design; got neither"):
        sample_size(LIFE, B10, factor=1.5)
    with pytest.raises(ValueError, match="end must be positive"):
        sample_size(LIFE, B10, end=0, factor=1.5)
    with pytest.raises(ValueError, match="same time unit"):
        sample_size(LIFE, B10, end=1e-20, factor=1.5)
    with pytest.raises(ValueError, match="n must be a whole"):
        duration(LIFE, B10, n=300.5, factor=1.5)
    with pytest.raises(TypeError, match="life"):
        sample_size(rb.Weibull, B10, end=1000, factor=1.5)
