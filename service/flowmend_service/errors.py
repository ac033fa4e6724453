"""Every way in which the service refuses a request. Each class is one RFC 9457 problem type."""

from collections.abc import Iterable
from typing import ClassVar

from massbalance.model.errors import Fault


class Refusal(Exception):
    """A request that was not carried out. The docstring of each subclass is its entry in the API description."""

    status: ClassVar[int]
    name: ClassVar[str]
    retry_seconds: float | None = None

    def __init__(self, detail: str, faults: Iterable[Fault] = (), retry_seconds: float | None = None) -> None:
        super().__init__(detail)
        self.faults = tuple(faults)
        self.retry_seconds = retry_seconds or self.retry_seconds


class BadRequest(Refusal):
    """The request is not well-formed HTTP or UTF-8."""

    status, name = 400, "bad-request"


class KeyNeeded(Refusal):
    """The key is missing, unknown or revoked."""

    status, name = 401, "key-needed"


class Forbidden(Refusal):
    """The key's role is too low, or a service without keys was called from another site or through a proxy."""

    status, name = 403, "forbidden"


class NotFound(Refusal):
    """There is no such network, job, revision or outage."""

    status, name = 404, "not-found"


class MethodNotAllowed(Refusal):
    """The route does not take this method."""

    status, name = 405, "method-not-allowed"


class NameTaken(Refusal):
    """The name is in use, or the id of an outage."""

    status, name = 409, "name-taken"


class NotSolved(Refusal):
    """The network's first solve has not ended, or the revision of that time has not been applied yet."""

    status, name = 409, "not-solved"
    retry_seconds = 1


class NotCancellable(Refusal):
    """An accepted revision is always applied."""

    status, name = 409, "not-cancellable"


class NotUndoable(Refusal):
    """Later work stands in the way of the undo."""

    status, name = 409, "not-undoable"


class Pruned(Refusal):
    """The revision has been pruned."""

    status, name = 410, "pruned"


class BodyTooLarge(Refusal):
    """The body is past its size limit."""

    status, name = 413, "body-too-large"


class InvalidRequest(Refusal):
    """A parameter, a header or the JSON is not valid."""

    status, name = 422, "invalid-request"


class BadNetwork(Refusal):
    """The document or file does not describe a network that can be solved."""

    status, name = 422, "invalid-network"


class BadEvent(Refusal):
    """An event is malformed, or names a part that is not there."""

    status, name = 422, "invalid-event"


class BadAnalysis(Refusal):
    """The analysis has bad parameters."""

    status, name = 422, "invalid-analysis"


class OverLimit(Refusal):
    """The input is past one of the service's limits."""

    status, name = 422, "limit-exceeded"


class KeyReused(Refusal):
    """The Idempotency-Key was used for a different request."""

    status, name = 422, "idempotency-key-reused"


class Busy(Refusal):
    """Too many requests, waiting jobs or open streams."""

    status, name = 429, "too-many-requests"
    retry_seconds = 1


class Broken(Refusal):
    """A fault in the service. Its log has the cause, under the reply's X-Request-ID."""

    status, name = 500, "internal-error"


class Unavailable(Refusal):
    """The database is away or takes no writes. One may have been stored: repeat it with the same Idempotency-Key."""

    status, name = 503, "unavailable"
    retry_seconds = 2
