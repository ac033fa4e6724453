"""The kernels with every index checked: as plain Python, where a sum that overflows is an error too, and compiled."""

import os
import subprocess
import sys

import pytest

from tests.harness import ROOT

SOME = [
    *(f"test_properties.py::test_the_first_solve_agrees_with_networkx[{case}]" for case in ("0-empty", "1-saturated")),
    *(f"test_properties.py::test_every_event_leaves_the_maximum_that_networkx_finds[{seed}]" for seed in range(6)),
    "test_properties.py::test_a_what_if_gives_the_events_result_and_changes_nothing[1]",
    "test_properties.py::test_a_change_names_all_that_differs_and_another_copy_can_follow_it[1]",
    *(f"test_shares.py::test_every_event_leaves_each_sink_within_a_unit_of_its_exact_share[{seed}]" for seed in "012"),
]


def passes(tests, **environment):
    command = [sys.executable, "-m", "pytest", "-q", "-W", "error::RuntimeWarning", "-p", "no:cacheprovider", *tests]
    folder = ROOT / "tests/massbalance/engine"
    done = subprocess.run(command, cwd=folder, env=os.environ | environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-4000:]


def test_the_engine_gives_the_same_answers_uncompiled():
    passes(SOME, NUMBA_DISABLE_JIT="1")


@pytest.mark.slow
def test_no_compiled_kernel_reaches_beyond_its_arrays():
    """It has to compile them all again, so it goes with the slow tests."""
    passes(["test_properties.py", "test_shares.py", "-k", "copy or come_and_go or storm"], NUMBA_BOUNDSCHECK="1")
