"""The reference checker, which proves every flow and cut from outside, passes on both kinds of deployment."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("suite", ["paper", "cases", "storm", "files"])
def test_the_reference_checker_passes(shared, site, suite):
    checker = [sys.executable, shared / "acceptance.py", site.url, suite]
    done = subprocess.run(checker, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.endswith(" passed, 0 failed\n")


@pytest.mark.parametrize("suite", ["shares", "questions", "inputs", "lifecycle", "water", "planning"])
def test_the_reference_scenarios_pass(shared, site, suite):
    done = subprocess.run([sys.executable, shared / "scenarios.py", site.url, suite], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.endswith(" passed, 0 failed\n")
