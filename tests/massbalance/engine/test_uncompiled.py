"""The kernels are plain Python too. There every index is checked, and a sum that overflows is an error."""

import os
import subprocess
import sys

from tests.harness import ROOT

TESTS = [
    "engine/test_properties.py::test_the_first_solve_agrees_with_networkx[0-empty]",
    "engine/test_properties.py::test_the_first_solve_agrees_with_networkx[1-saturated]",
    *(
        f"engine/test_properties.py::test_every_event_leaves_the_maximum_that_networkx_finds[{seed}]"
        for seed in range(6)
    ),
    "engine/test_properties.py::test_a_what_if_gives_the_events_result_and_changes_nothing[1]",
    "engine/test_properties.py::test_a_change_names_all_that_differs_and_another_copy_can_follow_it[1]",
    *(f"engine/test_shares.py::test_every_event_leaves_each_sink_within_a_unit_of_its_exact_share[{n}]" for n in "01"),
]


def test_the_engine_gives_the_same_answers_uncompiled():
    command = [sys.executable, "-m", "pytest", "-q", "-W", "error::RuntimeWarning", "-p", "no:cacheprovider", *TESTS]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, cwd=ROOT / "tests/massbalance", env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-4000:]
