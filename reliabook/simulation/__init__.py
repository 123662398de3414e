"""Run a plan many times on the computer before running it once in the lab."""

from reliabook.simulation.engine import simulate
from reliabook.simulation.study import Study

__all__ = ["Study", "simulate"]
