"""Three published data sets, one for each common pattern of censoring."""

from __future__ import annotations

from importlib import resources

import numpy as np

from reliabook.data import LifeData

__all__ = ["cracks", "fans", "locomotive"]


def locomotive() -> LifeData:
    """96 locomotive controls, in thousands of miles; 37 failed before the test stopped at 135.

    From Lawless (2003), as printed by Chakrabarty, Chowdhury and Roy.
    """
    return _load("locomotive")


def fans() -> LifeData:
    """70 diesel generator fans, in hours; 12 failed and the rest had run for differing times.

    From Nelson (1982) and Meeker and Escobar (1998), with the figures as in R's ``survival``.
    """
    return _load("fans")


def cracks() -> LifeData:
    """167 turbine parts, in days; eight inspections found cracks in 94.

    From Nelson (1982) and Meeker and Escobar (1998), with the figures as in R's ``survival``.
    """
    return _load("cracks")


def _load(name: str) -> LifeData:
    lines = resources.files(__name__).joinpath(f"{name}.csv").read_text("ascii").splitlines()
    return LifeData(*np.genfromtxt(lines[1:], delimiter=",", filling_values=np.inf).T)
