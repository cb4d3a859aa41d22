"""The first release, which some suites measure beside the present code."""

import subprocess
import tempfile
from pathlib import Path

import common

FIRST_RELEASE = "91a6f18"


def first_release() -> Path:
    """Return the coordinator of the first release, built from the history."""
    folder = common.ROOT / "bin" / FIRST_RELEASE
    if not (folder / "coordinator").exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=common.ROOT, check=True, capture_output=True)
            subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
            subprocess.run(["go", "build", "-o", f"{folder}/", "./cmd/coordinator", "./cmd/worker"], cwd=source, check=True)
    return folder / "coordinator"
