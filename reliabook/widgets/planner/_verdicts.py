"""Plans whose aim is a verdict: pass a design, or accept a lot."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from reliabook import acceptance, demonstration
from reliabook.plans import TimeCensored
from reliabook.plots.acceptance import oc_plot
from reliabook.plots.demonstration import pass_probability
from reliabook.quantities import Sigma
from reliabook.simulation import simulate
from reliabook.widgets.planner._basis import Basis
from reliabook.widgets.planner._fields import Field, FieldError, exact, percent, timed
from reliabook.widgets.planner._question import (
    Answer,
    Question,
    check_work,
    counted,
    monte_carlo_note,
    scaled,
    turned,
)

# Calibration simulates each size over 100,000 times, which past this takes minutes.
_MOST_FAILURES_TO_CALIBRATE = 500


def _plausible_sigmas(basis: Basis) -> tuple[tuple[float, ...], str]:
    """The least and greatest spread of log life to try, and where they come from."""
    if basis.fit is not None and not basis.fit.known_shape:
        low, high = basis.fit.interval(Sigma())
        if low > 0 and np.isfinite(high):
            return (float(f"{low:.4g}"), float(f"{high:.4g}")), "to the end of its 95% interval"
    sigmas = tuple(float(f"{basis.life.sigma * ratio:.4g}") for ratio in (0.8, 1.25))
    return sigmas, "by a factor of 1.25"


def demonstrate(
    basis: Basis,
    *,
    time: float,
    reliability: float,
    confidence: float,
    end: float,
    failures: int,
    runs: int,
    seed: int,
) -> Answer:
    life = basis.life
    demo = demonstration.plan(
        time=time,
        reliability=reliability,
        confidence=confidence,
        end=end,
        failures=failures,
        family=type(life),
        sigma=life.sigma,
    )
    check_work(demo.n * max(scaled(life, 0.8).cdf(end), demo.life().cdf(end)), runs)
    truths = {
        "Borderline": demo.life(),
        "Life 20% shorter": scaled(life, 0.8),
        "As planned": life,
    }
    places = max(2, int(-np.log10(1 - reliability)))
    columns = []
    for name, truth in truths.items():
        seen = simulate(TimeCensored(demo.n, end), truth, runs=runs, seed=seed).failures
        chances = np.mean(seen <= failures), demo.pass_probability(truth)
        columns.append(
            [
                name,
                f"{truth.sf(time):.{places}%}",
                f"{seen.mean():.1f}",
                *(f"{p:.1%}" for p in chances),
            ]
        )
    sigmas, doubt = _plausible_sigmas(basis)
    weakest = min(demo.true_confidence(sigma=sigma) for sigma in sigmas)
    passing, length = demo.pass_probability(life), timed(end, basis.unit)
    rule = (
        "none fails" if failures == 0 else f"no more than {failures:,} fail{'s' * (failures == 1)}"
    )

    cautions = []
    if life.sf(time) <= reliability:
        cautions.append(
            f"By the planning values the product misses the requirement: its reliability is "
            f"{life.sf(time):.{places}%}. No test can be expected to pass it."
        )
    elif passing < 0.8:
        cautions.append(
            f"A product as good as planned fails this test {1 - passing:.0%} of the time. "
            "Allowing more failures takes more units, but lowers that risk."
        )

    if weakest < confidence - 0.1:
        cautions.append(
            f"The verdict leans on the shape, and the confidence could be as low as {weakest:.0%}. "
            "A test nearer in length to the required life leans on it less."
        )

    def draw(ax: Axes) -> None:
        ratio = float(np.clip(np.exp(life.mu - demo.life().mu), 1e-3, 1e3))
        reach = np.exp(life.sigma * np.array([-1.0, 3.0]))
        span = np.geomspace(min(reach[0], ratio / 1.1), max(reach[1], ratio * 1.2), 100)
        pass_probability(demo, ratios=span, ax=ax)
        ax.plot(ratio, passing, "o", color="black", label="as planned")
        ax.legend(loc="best")

    return Answer(
        headline=f"Test {counted(demo.n, 'unit')} for {length}. Pass if {rule}.",
        promise=(
            f"A pass shows, with {percent(confidence)} confidence, that at least "
            f"{percent(reliability)} of units survive {timed(time, basis.unit)}. A product as good "
            f"as planned passes with a chance of {passing:.1%}."
        ),
        figures=[
            (f"{demo.n:,}", "units"),
            (f"{passing:.1%}", "chance of passing, as planned"),
            (f"{weakest:.1%}", "confidence if the shape is out"),
        ],
        steps=[
            f"Draw {counted(demo.n, 'unit')} at random and start each from new.",
            f"Run each for {length}. Do not replace failed units.",
            f"Pass if {rule}. The test may stop at failure {failures + 1:,}.",
            "Do not add units or repeat the test to turn a fail into a pass.",
        ],
        table=turned(
            ["", "True reliability", "Mean failures", "Passes, simulated", "Passes, exact"],
            columns,
        ),
        table_note=monte_carlo_note(runs, seed),
        assumptions=[
            "The test lasts just the required life, so a pass holds whatever the family or shape."
            if end == time
            else f"The shape is as planned. If it is out {doubt}, the confidence is {weakest:.1%}."
        ],
        code=f"""\
demo = rb.demonstration.plan(time={time}, reliability={reliability}, confidence={confidence},
    end={end}, failures={failures}, family=rb.{basis.family}, sigma=life.sigma)
weakest = min(demo.true_confidence(sigma=sigma) for sigma in {sigmas})
print(f"{{demo.n:,}} units; confidence {{weakest:.1%}} if the shape is out")
shorter = rb.{basis.family}.from_mu_sigma(life.mu + np.log(0.8), life.sigma)
for truth in (demo.life(), shorter, life):
    seen = rb.simulate(rb.TimeCensored(demo.n, demo.end), truth, runs={runs}, seed={seed}).failures
    print(f"{{truth.sf(demo.time):.{places}%}} {{seen.mean():.1f}}",
          f"{{np.mean(seen <= demo.failures):.1%}} {{demo.pass_probability(truth):.1%}}")""",
        draw=draw,
        caption="The chance of passing. The dotted line is the requirement.",
        cautions=cautions,
        reach=end,
    )


def accept(
    basis: Basis,
    *,
    limit: float,
    good: float,
    bad: float,
    producer: float,
    consumer: float,
    stop: float,
    end: float | None,
    runs: int,
    seed: int,
) -> Answer:
    life = basis.life
    if bad <= good:
        raise FieldError("bad", "A bad lot must have a larger share than a good one.")
    risks = acceptance.Risks(good=good, bad=bad, producer=producer, consumer=consumer)
    censoring = round(1 - stop, 12)
    test: dict[str, Any] = {"limit": limit, "censoring": censoring, "end": end}
    rough = acceptance.smallest_plan(risks, life, **test)
    expected = rough.test.expected_failures(rough.lot(bad))
    if expected > _MOST_FAILURES_TO_CALIBRATE:
        raise FieldError(
            "bad",
            f"Telling these lots apart takes about {rough.n:,} units, more than this form will "
            "simulate. Move the two shares further apart, or allow larger risks.",
        )
    check_work(expected, runs)
    plan = acceptance.calibrated_plan(risks, life, **test, seed=seed)

    own = float(f"{life.cdf(limit):.3g}")
    lots = {"Good lot": good, "Bad lot": bad} | ({"As planned": own} if 1e-12 < own < 1 else {})
    # A new seed, so that the plan is not judged on the runs that it was tuned to.
    curve = plan.oc_curve(list(lots.values()), seed=seed + 1)
    places = max(0, 2 - int(np.floor(np.log10(limit))))
    columns = []
    for (name, share), accepted in zip(lots.items(), curve["simulated"], strict=True):
        lengths = simulate(plan.test, plan.lot(share), runs=runs, seed=seed).durations
        spread = (
            f"{length:,.{places}f}" for length in (lengths.mean(), np.quantile(lengths, 0.95))
        )
        columns.append([name, f"{100 * share:.3g}%", f"{accepted:.1%}", *spread])
    chances = curve["simulated"].tolist()
    rejected, passed = f"{1 - chances[0]:.1%}", f"{chances[1]:.1%}"
    until = f"failure {plan.r:,}" + (
        f" or {timed(end, basis.unit)}, whichever is first" if end else ""
    )

    cautions = []
    if own > good:
        cautions.append(
            f"By the planning values {100 * own:.3g}% of units fail before the limit, which is "
            "worse than a good lot. Expect rejections."
        )
    if end is not None and end < limit:
        cautions.append("The test ends before the limit, so the verdict is an extrapolation.")
    if curve["no_failure"].iloc[1] >= 0.01:
        cautions.append("Over 1% of bad lots show no failure, and are accepted for that reason.")

    def draw(ax: Axes) -> None:
        oc_plot(plan, ax=ax, runs=min(runs, 10_000), seed=seed + 1)

    return Answer(
        headline=f"Test {counted(plan.n, 'unit')} from each lot, until {until}.",
        promise=(
            f"A good lot, with {percent(good)} of units failing before {timed(limit, basis.unit)}, "
            f"is rejected {rejected} of the time. A bad lot, with {percent(bad)}, is accepted "
            f"{passed} of the time."
        ),
        figures=[
            (f"{plan.n:,}", "units a lot"),
            (rejected, "producer's risk"),
            (passed, "consumer's risk"),
            (columns[0][3], f"{basis.unit or 'time units'} on average for a good lot"),
        ],
        steps=[
            f"Draw {counted(plan.n, 'unit')} at random from the lot and start them together.",
            f"Record the time of each failure. Stop at {until}.",
            f"Fit a {basis.adjective} life, survivors included, for μ and σ of log life.",
            f"Accept if exp(μ {'−' if plan.k >= 0 else '+'} {abs(plan.k)} σ) exceeds {exact(limit)}"
            + (", or if no unit failed." if end else "."),
        ],
        table=turned(
            [
                "",
                "Share below the limit",
                "Accepted",
                "Test length, mean",
                "Test length, 95th percentile",
            ],
            columns,
        ),
        table_note=(
            f"Calibrated with seed {seed}. Acceptance is from {plan.runs:,} further tests a column "
            f"(seed {seed + 1}; Monte Carlo standard error at most "
            f"{curve['standard_error'].max() * 100:.2f} points), and lengths from {runs:,}."
        ),
        assumptions=["Lots differ in scale only, and are much larger than the sample."],
        code=f"""\
risks = rb.acceptance.Risks(good={good}, bad={bad}, producer={producer}, consumer={consumer})
plan = rb.acceptance.calibrated_plan(risks, life, limit={limit}, censoring={censoring},
    end={end}, seed={seed})
accepted = plan.oc_curve({list(lots.values())}, seed={seed + 1})["simulated"]
print(f"n {{plan.n:,}}, r {{plan.r:,}}, k {{plan.k}}; producer's risk {{1 - accepted.iloc[0]:.1%}}")
for share, chance in accepted.items():
    lengths = rb.simulate(plan.test, plan.lot(share), runs={runs}, seed={seed}).durations
    mean, long = lengths.mean(), np.quantile(lengths, 0.95)
    print(f"{{100 * share:.3g}}% {{chance:.1%}} {{mean:,.{places}f}} {{long:,.{places}f}}")""",
        draw=draw,
        caption="The chance of accepting a lot, against its quality.",
        cautions=cautions,
        reach=plan.test.expected_duration(life),
    )


DEMONSTRATION = Question(
    "demonstration",
    "What pass-or-fail test shows that a reliability requirement is met?",
    (
        Field("time", "Required life", "time", lambda life: life.quantile(0.01)),
        Field("reliability", "Share that must survive it", "share", 0.9, least=0.01),
        Field("confidence", "Confidence", "share", 0.9, least=0.01),
        Field(
            "end",
            "Test length",
            "time",
            lambda life: life.quantile(0.03),
            "A longer test needs fewer units, but leans on the shape.",
        ),
        Field("failures", "Failures allowed", "count", 1, most=1_000),
    ),
    demonstrate,
)

ACCEPTANCE = Question(
    "acceptance",
    "What test accepts good lots and rejects bad ones?",
    (
        Field(
            "limit",
            "Specification limit",
            "time",
            lambda life: life.quantile(0.01),
            "A unit that fails before this is nonconforming.",
        ),
        Field("good", "Nonconforming in a good lot", "share", 0.02),
        Field("bad", "Nonconforming in a bad lot", "share", 0.08),
        Field("producer", "Risk of rejecting a good lot", "share", 0.05, most=0.5),
        Field("consumer", "Risk of accepting a bad lot", "share", 0.1, most=0.5),
        Field("stop", "Stop when this share has failed", "share", 0.5, least=0.01),
        Field("end", "Time limit", "time", None, "Leave empty for none."),
    ),
    accept,
)
