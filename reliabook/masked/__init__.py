"""Which component failed, and where to look first."""

from reliabook.masked.data import MaskedData

__all__ = ["MaskedData"]
