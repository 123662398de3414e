"""Applies to the notebooks too, which lie outside the tests folder."""

import pytest


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    # The cells of a notebook share a kernel, so they must go to the same worker.
    for item in items:
        if item.path.suffix == ".ipynb":
            item.add_marker(pytest.mark.xdist_group(item.path.stem))
