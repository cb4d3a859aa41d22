"""The releases, which some suites measure beside the present code."""

import subprocess
import tempfile
from pathlib import Path

import common

FIRST_RELEASE = "91a6f18"
SECOND_RELEASE = "9aeaf60"


def built(*packages: str, commit: str = FIRST_RELEASE) -> Path:
    """Return the first of some programs of a release, built from the history."""
    folder = common.ROOT / "bin" / commit
    program = folder / Path(packages[0]).name
    if not program.exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.run(["git", "archive", commit], cwd=common.ROOT, check=True, capture_output=True)
            subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
            subprocess.run(["go", "build", "-o", f"{folder}/", *(f"./{package}" for package in packages)], cwd=source, check=True)
    return program


def first_release() -> Path:
    """Return its coordinator."""
    return built("cmd/coordinator", "cmd/worker")


def second_release() -> Path:
    """Return its coordinator."""
    return built("cmd/coordinator", "cmd/worker", commit=SECOND_RELEASE)
