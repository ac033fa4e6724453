import pytest

from massbalance.analyses import analysis


@pytest.fixture
def shrink_chunks(monkeypatch):
    """Call it to have a small network's work divided as a huge one's would be, into chunks of about that many steps."""
    return lambda steps: monkeypatch.setattr(analysis, "_WORK_PER_CHUNK", 1100 * steps)
