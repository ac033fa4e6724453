"""Waiting for a condition, which tests do instead of sleeping."""

import time

PATIENCE_SECONDS = 120
"""Long enough for a busy machine. A test that passes never waits this long."""


def wait_until(condition, what, timeout_seconds=PATIENCE_SECONDS):
    """Return the first true value of `condition()`, or fail, saying `what` was awaited."""
    deadline = time.monotonic() + timeout_seconds
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"waited {timeout_seconds} s for {what}")
        time.sleep(0.05)
    return value
