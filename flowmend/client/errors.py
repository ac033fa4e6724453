"""What the client raises.

FlowmendError
├── Refused         the service said no, and changed nothing
├── Unreachable     no usable reply came, even after retries
├── JobFailed       the request was accepted, but proved impossible or was cancelled
└── StillWaiting    the request was accepted and will be carried out, but has not been yet
"""

from collections.abc import Iterable

from flowmend.client.replies import Job
from massbalance.model.errors import Fault


class FlowmendError(Exception):
    """The base of every error that the client raises on purpose."""


class Refused(FlowmendError):
    """A 4xx reply. `type` names the problem, such as `/problems/invalid-event`; `faults` are by line or id."""

    def __init__(self, status: int, type: str, detail: str, faults: Iterable[Fault] = ()) -> None:
        self.status, self.type, self.detail, self.faults = status, type, detail, tuple(faults)
        super().__init__(status, type, detail, self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults)) or self.detail


class Unreachable(FlowmendError):
    """If `idempotency_key` is set the request may have been stored. Repeating it with that key is safe."""

    def __init__(self, message: str, idempotency_key: str | None = None) -> None:
        super().__init__(message)
        self.idempotency_key = idempotency_key


class JobFailed(FlowmendError):
    """The network is as it was before the job."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.job = job

    def __str__(self) -> str:
        return self.job.error or f"the job was {self.job.status}"


class StillWaiting(FlowmendError):
    """Do not send the request again: pass `job` to `Client.wait`."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.job = job

    def __str__(self) -> str:
        return f"job {self.job.id} was accepted, and is still {self.job.status}"
