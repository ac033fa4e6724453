"""What this machine has, and what happens to a test that needs something it lacks."""

import os
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
"""Reference material that may not be redistributed. Tests that use it skip where it is absent, in CI too."""


def missing(reason):
    """Skip the test for a user who lacks a server or a tool. In CI, where all are installed, fail it."""
    if os.environ.get("CI") == "true":
        pytest.fail(f"{reason} (required when CI=true)", pytrace=False)
    pytest.skip(reason)


def find_program(*names):
    """Return the full path of the first of these programs that is installed."""
    debian = ["/usr/sbin", *map(str, sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True))]
    path = os.pathsep.join([os.environ.get("PATH", os.defpath), *debian, str(Path(sys.executable).parent)])
    found = next(filter(None, (shutil.which(name, path=path) for name in names)), None)
    return found or missing(f"{names[0]} is not installed")


def find_chromium():
    if chosen := os.environ.get("TEST_CHROMIUM"):
        return find_program(chosen)
    return find_program(
        "chromium",
        "chromium-browser",
        "google-chrome",
        "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    )
