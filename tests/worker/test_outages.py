"""An outage that also keeps a worker from giving its job back, as a full disk does, is not held against the job."""

from sqlalchemy import update

from flowmend_service.errors import Unavailable
from flowmend_service.store import revisions, tables
from flowmend_service.store.jobs import MAX_ATTEMPTS
from tests.service.rig import fail


def test_a_job_outlasts_any_number_of_such_outages(town, monkeypatch):
    def refuse(*_, **__):
        raise Unavailable("the database's disk is full")

    job = town.accept(fail("spur"))
    for _ in range(MAX_ATTEMPTS + 1):
        with monkeypatch.context() as patch:

            def fail_from_here_on(*_):
                patch.setattr(town.database, "write", refuse)
                refuse()

            patch.setattr(revisions.Claim, "commit", fail_from_here_on)
            town.sweep()
        town.execute(update(tables.states).values(lease_expires=0))
    town.sweep()
    assert town.job(job)["status"] == "succeeded"
