"""Timings of Reliabook beside its peers. Run them with ``python make.py bench``."""

import os

# Every figure is for one thread, and NumPy reads these when it is first imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
