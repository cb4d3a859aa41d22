"""The first release, which some suites measure beside the present code."""

import subprocess
import tempfile
from pathlib import Path

import common

FIRST_RELEASE = "91a6f18"


def built(*packages: str) -> Path:
    """Return the first of some programs of the first release, built from the history."""
    folder = common.ROOT / "bin" / FIRST_RELEASE
    program = folder / Path(packages[0]).name
    if not program.exists():
        with tempfile.TemporaryDirectory() as source:
            archive = subprocess.run(["git", "archive", FIRST_RELEASE], cwd=common.ROOT, check=True, capture_output=True)
            subprocess.run(["tar", "-x", "-C", source], input=archive.stdout, check=True)
            subprocess.run(["go", "build", "-o", f"{folder}/", *(f"./{package}" for package in packages)], cwd=source, check=True)
    return program


def first_release() -> Path:
    """Return its coordinator."""
    return built("cmd/coordinator", "cmd/worker")
