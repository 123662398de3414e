import math

import numpy as np
import pytest
from scipy import integrate, optimize, stats

import reliabook as rb
from reliabook.masked import MaskedData, fit


def simulated(seed, *, n=80, masking=0.4, end=1.0, shapes=(0.8, 1.5, 3.0)):
    rng = np.random.default_rng(seed)
    lives = rng.weibull(shapes, (n, len(shapes))) * 1.3
    causes = [
        {"ABCD"[j] for j in [row.argmin(), *np.flatnonzero(rng.random(row.size) < masking)]}
        for row in lives
    ]
    times = lives.min(axis=1)
    causes = [None if time > end else names for time, names in zip(times, causes, strict=True)]
    return MaskedData(np.minimum(times, end), causes)


def loglik(data):
    """The log-likelihood in the logs of the scales, then of the shapes, written out plainly."""
    masks = np.array([[name in (c or ()) for name in data.components] for c in data.causes])

    def at(logs):
        scale, shape = np.exp(logs).reshape(2, -1)
        cumulative = (data.times[:, None] / scale) ** shape
        hazard = (masks * cumulative * shape).sum(axis=1) / data.times
        return np.log(hazard[masks.any(axis=1)]).sum() - cumulative.sum()

    return at


def logs_of(found):
    lives = found.components.values()
    return np.log([*(life.scale for life in lives), *(life.shape for life in lives)])


def alone(data, names):
    """Plain life data in which every other cause counts as a survivor."""
    return rb.LifeData.from_times(data.times, [bool(c and c <= set(names)) for c in data.causes])


def test_without_masking_each_component_is_a_plain_fit():
    data = simulated(1, masking=0)
    found, plain = fit(data, rb.Weibull), {n: rb.fit(alone(data, n), rb.Weibull) for n in "ABC"}
    assert found.loglik == pytest.approx(sum(one.loglik for one in plain.values()))
    for quantity in (rb.Shape(), rb.Quantile(0.1), rb.Reliability(0.5)):
        assert found.estimate(quantity, of="C") == pytest.approx(plain["C"].estimate(quantity))
        for method in ("wald", "likelihood"):
            assert tuple(found.interval(quantity, of="C", method=method)) == pytest.approx(
                tuple(plain["C"].interval(quantity, method=method)), rel=1e-5
            )


@pytest.mark.parametrize("seed", range(4))
def test_no_start_beats_the_fit(seed):
    data = simulated(seed, n=50, masking=0.5)
    found, at = fit(data, rb.Weibull), loglik(data)
    assert at(logs_of(found)) == pytest.approx(found.loglik)
    with np.errstate(all="ignore"):
        starts = np.random.default_rng(seed).normal(0.3, 0.7, (6, 6))
        best = np.nanmax([-optimize.minimize(lambda x: -at(x), start).fun for start in starts])
    assert best == pytest.approx(found.loglik, abs=1e-6)


def test_errors_and_limits_against_the_plain_likelihood():
    data = simulated(2)
    found, at = fit(data, rb.Weibull), loglik(data)
    top, steps = logs_of(found), 1e-4 * np.eye(6)
    curvature = [
        [at(top + a - b) + at(top - a + b) - at(top + a + b) - at(top - a - b) for a in steps]
        for b in steps
    ]
    covariance = np.linalg.inv(np.array(curvature) / 4e-8)
    shape = found.components["B"].shape
    error = found.standard_error(rb.Shape(), of="B")
    assert error == pytest.approx(shape * math.sqrt(covariance[4, 4]), rel=1e-4)
    for limit in np.log(tuple(found.interval(rb.Shape(), of="B"))):
        profile = optimize.minimize(lambda x, v=limit: -at(np.insert(x, 4, v)), np.delete(top, 4))
        assert found.loglik + profile.fun == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=1e-5)


def test_the_system_is_the_product_of_its_components():
    data = simulated(3)
    found = fit(data, rb.Weibull)
    lives = found.components

    def sf(t):
        return math.prod(life.sf(t) for life in lives.values())

    assert found.estimate(rb.Reliability(0.4)) == pytest.approx(sf(0.4))
    assert sf(found.estimate(rb.Quantile(0.1))) == pytest.approx(0.9)
    assert found.estimate(rb.Mean()) == pytest.approx(integrate.quad(sf, 0, np.inf)[0])
    assert found.estimate(rb.Hazard(1)) == pytest.approx(sum(v.hazard(1) for v in lives.values()))
    assert sum(found.rates.values()) == pytest.approx(data.failures / data.total_time)
    low, high = found.interval(rb.Reliability(0.4))
    wald = found.interval(rb.Reliability(0.4), method="wald")
    assert (low, high) == pytest.approx(tuple(wald), abs=0.01)
    with pytest.raises(rb.NoEstimateError, match="share one shape"):
        found.interval(rb.Shape())


def test_the_probable_cause_follows_the_hazards():
    found = fit(simulated(3), rb.Weibull)
    a, c = found.components["A"].hazard(0.9), found.components["C"].hazard(0.9)
    assert found.cause_probabilities({"A", "C"}, time=0.9)["C"] == pytest.approx(c / (a + c))
    table = found.probable_causes()
    assert len(table) == found.data.masked
    for (row, time), shares in table.iterrows():
        expected = found.cause_probabilities(found.data.causes[row], time=time)
        assert shares[shares > 0].to_dict() == pytest.approx(expected)
    with pytest.raises(ValueError, match="time="):
        found.cause_probabilities({"A", "C"})


def test_a_known_shape_is_an_exponential_fit_on_a_power_of_time():
    data = simulated(4)
    known, plain = fit(data, rb.Weibull, shape=2), fit(MaskedData(data.times**2, data.causes))
    assert known.components["A"].scale ** 2 == pytest.approx(plain.components["A"].scale)
    assert np.square(tuple(known.interval(rb.Scale(), of="A"))) == pytest.approx(
        tuple(plain.interval(rb.Scale(), of="A"))
    )


def test_counts_stand_for_repeated_rows():
    data = simulated(5, n=40)
    count = np.arange(40) % 3 + 1
    repeated = [c for c, k in zip(data.causes, count, strict=True) for _ in range(k)]
    short = fit(MaskedData(data.times, data.causes, count=count), rb.Weibull)
    long = fit(MaskedData(data.times.repeat(count), repeated), rb.Weibull)
    assert logs_of(short) == pytest.approx(logs_of(long), abs=1e-7)


@pytest.mark.parametrize("unit", [1e-100, 1e-6, 1e100])
def test_any_unit_of_time(unit):
    data = simulated(6)
    base = fit(data, rb.Weibull)
    scaled = fit(MaskedData(data.times * unit, data.causes), rb.Weibull)
    assert logs_of(scaled) - np.repeat([math.log(unit), 0], 3) == pytest.approx(logs_of(base))
    assert scaled.loglik == pytest.approx(base.loglik - data.failures * math.log(unit))
    assert scaled.interval(rb.Quantile(0.1), of="A").low / unit == pytest.approx(
        base.interval(rb.Quantile(0.1), of="A").low, rel=1e-5
    )


def test_confounded_components_are_fitted_as_one():
    plain = simulated(7, masking=0)
    data = MaskedData(
        plain.times, [c and ({"A"} if "A" in c else {"B", "C"}) for c in plain.causes]
    )
    found, pair = fit(data, rb.Weibull), rb.fit(alone(data, "BC"), rb.Weibull)
    assert found.confounded == ({"B", "C"},)
    assert found.components["B"] is None
    assert math.isnan(found.rates["C"])
    for ask in ("estimate", "standard_error"):
        assert getattr(found, ask)(rb.Scale(), of={"B", "C"}) == pytest.approx(
            getattr(pair, ask)(rb.Scale()), rel=1e-5
        )
    assert tuple(found.interval(rb.Shape(), of={"B", "C"})) == pytest.approx(
        tuple(pair.interval(rb.Shape())), rel=1e-5
    )
    assert found.interval(of="B").low == 0
    # Different known shapes say which is which.
    assert fit(data, rb.Weibull, shape={"B": 1.5, "C": 3}).confounded == ()
    assert fit(data, rb.Weibull, shape={"B": 2, "C": 2}).confounded == ({"B", "C"},)


def test_confounding_by_rank():
    times = np.random.default_rng(8).weibull(2, 40)
    found = fit(MaskedData(times, [set(s) for s in ["AB", "CD", "AC", "BD"] * 10]), rb.Weibull)
    assert found.confounded == (set("ABCD"),)
    plain = rb.fit(rb.LifeData.from_times(times), rb.Weibull)
    assert found.estimate(rb.Shape()) == pytest.approx(plain.life.shape)


@pytest.mark.parametrize("last", [{"B"}, {"A", "B"}])
def test_no_maximum_when_a_shape_can_spike_on_the_last_failure(last):
    times, causes = [1, 2, 3, 4], ["A", "A", {"A", "B"}, last]
    data = MaskedData(times, causes)
    with np.errstate(all="ignore"):
        heights = [loglik(data)(np.log([3, 4, 2, shape])) for shape in (1e2, 1e4, 1e6)]
    assert np.diff(heights).min() > 4
    with pytest.raises(rb.NoEstimateError, match="no maximum: B"):
        fit(data, rb.Weibull)
    assert math.isfinite(fit(data, rb.Weibull, shape={"B": 2}).loglik)
    assert math.isfinite(fit(MaskedData([*times, 6], [*causes, None]), rb.Weibull).loglik)


def test_a_component_that_is_never_named():
    data = simulated(9)
    wider = MaskedData(data.times, data.causes, components=list("ABCD"))
    found = fit(wider, rb.Weibull)
    assert found.loglik == pytest.approx(fit(data, rb.Weibull).loglik)
    assert (found.rates["D"], found.components["D"]) == (0, None)
    with pytest.raises(rb.NoEstimateError, match="shape="):
        found.interval(rb.Reliability(1), of="D")
    with pytest.raises(rb.NoEstimateError):
        found.estimate(rb.Shape(), of="D")
    bound = fit(wider, rb.Weibull, shape={"D": 2}).interval(rb.Scale(), of="D", side="lower")
    assert tuple(bound) == pytest.approx(
        ((data.times @ data.times / -math.log(0.05)) ** 0.5, np.inf)
    )


def test_a_shape_far_from_the_rest_is_found():
    """B is never isolated and would have no failures at A's shape, but it explains a late burst."""
    rng = np.random.default_rng(10)
    times = [*rng.uniform(0, 1, 40), *rng.uniform(0.93, 0.99, 8), 1]
    data = MaskedData(times, [*["A", {"A", "B"}] * 20, *[{"A", "B"}] * 8, None])
    assert fit(data).rates["B"] == 0
    found = fit(data, rb.Weibull)
    assert found.components["B"].shape > 10
    assert found.loglik > fit(data, rb.Weibull, shape={"B": 2}).loglik
