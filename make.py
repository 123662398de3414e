"""Build, test and open the Reliabook. Needs Python 3.11 or later and nothing else.

  python make.py lab               open the chapters in JupyterLab
  python make.py book              build the site in _build/html
  python make.py test              run every test
  python make.py refresh [names]   run notebooks and save their outputs
  python make.py bench             time the package beside its peers
  python make.py install           only create .venv, as the other commands do when needed

Further arguments go to JupyterLab, Jupyter Book, pytest or the benchmarks.
"""

from __future__ import annotations

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PINNED = ["-r", "requirements.txt", "-e", "."]

# For each command: the folder that it needs, and the arguments for Python.
COMMANDS = {
    "lab": ("book", ["-m", "jupyterlab", "--notebook-dir=book"]),
    "book": ("tools", ["-m", "tools.build"]),
    "test": ("tests", ["-m", "pytest", "-nauto", "--maxprocesses=6", "--dist=loadgroup"]),
    "refresh": ("tools", ["-m", "tools.refresh"]),
    "bench": ("benchmarks", ["-m", "benchmarks"]),
    "install": ("reliabook", []),
}


def run(*command: str | Path) -> int:
    with subprocess.Popen(command, cwd=ROOT) as process:
        while True:
            try:
                return process.wait()
            except KeyboardInterrupt:
                continue  # Ctrl-C reaches the child too, and JupyterLab asks before it stops


def environment(folder: Path, packages: list[str]) -> Path:
    """Return the Python of a virtual environment, first installing whatever is out of date."""
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp = folder / "reliabook-installed.txt"
    # The package is installed by its path, so moving the checkout counts as a change.
    inputs = [(ROOT / name).read_bytes() for name in ("requirements.txt", "pyproject.toml")]
    digest = hashlib.sha256(b"".join([os.fsencode(ROOT), *inputs])).hexdigest()
    if python.exists() and stamp.exists() and stamp.read_text() == digest:
        return python

    print(f"Installing into {folder}. The first time takes a few minutes.", flush=True)
    has_pip = python.exists() and python.with_name("pip" + python.suffix).exists()
    if not has_pip and run(sys.executable, "-m", "venv", folder):
        sys.exit(f"Could not create {folder}. On Debian or Ubuntu, install python3-venv first.")
    if run(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *packages):
        sys.exit("pip could not install the requirements; its reason is above.")
    stamp.write_text(digest)
    return python


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Reliabook needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    if not arguments or arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 0
    name, *rest = arguments
    if name not in COMMANDS:
        sys.exit(f"There is no command {name!r}. Choose from {', '.join(COMMANDS)}.")
    folder, command = COMMANDS[name]
    if not (ROOT / folder).is_dir():
        sys.exit(f"'{name}' needs the book's full source: this copy has no {folder} folder.")

    if name == "lab" and hasattr(os, "geteuid") and os.geteuid() == 0:
        rest.append("--allow-root")  # in a container there is often no other user
    if name == "bench":
        # The peers bring version limits of their own, which must not move the book's pins.
        python = environment(ROOT / ".venv-bench", ["-e", ".[bench,lab]"])
    else:
        python = environment(ROOT / ".venv", PINNED)
    return run(python, *command, *rest) if command else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
