"""Builds the site strictly, so that any warning is a failure: ``python make.py book``."""

from __future__ import annotations

import shutil
import subprocess
import sys
from pathlib import Path

from tools import ROOT

JUPYTER_BOOK = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]


def build(*arguments: str, source: Path = ROOT) -> int:
    # Sphinx never removes a page or a frame that is no longer wanted.
    shutil.rmtree(source / "_build" / "html", ignore_errors=True)
    strict = ["--all", "-W", "-n", "--keep-going"]
    return subprocess.call([*JUPYTER_BOOK, "build", str(source), *strict, *arguments])


if __name__ == "__main__":
    sys.exit(build(*sys.argv[1:]))
