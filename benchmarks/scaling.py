"""How the cost of a simulation depends on its family, plan and size."""

from __future__ import annotations

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import reliabook as rb
from benchmarks.measure import duration, peak_megabytes, print_table, timed, verdict

POINTS = (500, 0.12), (1000, 0.20)
WEIBULL = rb.Weibull.from_points(*POINTS)


def seconds(plan: rb.Plan, life: rb.Life, runs: int, workers: int = 1) -> float:
    return timed(partial(rb.simulate, plan, life, runs=runs, seed=1, workers=workers))[0]


def report_plans() -> None:
    plans = rb.TimeCensored(80, 1000), rb.FailureCensored(80, 16), rb.HybridCensored(80, 20, 1020)
    rows, base = [], None
    for family in (rb.Weibull, rb.Lognormal, rb.Loglogistic):
        life = family.from_points(*POINTS)
        for plan in plans:
            each = seconds(plan, life, 100_000) / 100_000
            base = base or each
            names = [family.__name__, type(plan).__name__, f"{plan.expected_failures(life):.1f}"]
            rows.append(
                [*names, duration(each), f"{each / base:.1f}", verdict(each / base, most=5)]
            )
    header = ("Family", "Plan", "Failures", "Each run", "Ratio", "Target")
    print_table("Families and plans, 80 units", header, rows)


def largest_study() -> str:
    """Run in a process of its own, whose peak size is then the study's."""
    work = partial(rb.simulate, rb.TimeCensored(1000, 1000), WEIBULL, runs=1_000_000, seed=1)
    if sys.platform != "linux":
        return f"{peak_megabytes(work):.0f} MB of arrays"
    work().summary(rb.Quantile(0.1))
    kilobytes = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return f"{int(kilobytes) * 1024 / 1e6:.0f} MB for the whole process, summary included"


def report_growth() -> None:
    sizes = [(100, 100_000), (1000, 100_000), (10_000, 100_000), (1000, 10_000), (1000, 1_000_000)]
    times = {(n, runs): seconds(rb.TimeCensored(n, 1000), WEIBULL, runs) for n, runs in sizes}
    rows = [[f"{n:,}", f"{runs:,}", "1", duration(time)] for (n, runs), time in times.items()]
    shared = seconds(rb.TimeCensored(1000, 1000), WEIBULL, 1_000_000, workers=2)
    rows.append(["1,000", "1,000,000", "2", duration(shared)])
    print_table("Growth, Weibull with 20% failing", ("Units", "Runs", "Workers", "Time"), rows)
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        print(f"\nA million runs of 1,000 units peak at {pool.submit(largest_study).result()}.")
