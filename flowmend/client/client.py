"""The operations of the client."""

import csv
import io
import logging
import math
import os
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from datetime import datetime
from decimal import Decimal
from pathlib import Path
from typing import Any, BinaryIO, Literal, Self, TypeVar, overload
from urllib.parse import quote

import msgspec

from flowmend.client.errors import JobFailed, Refused, StillWaiting, Unreachable
from flowmend.client.replies import (
    Change,
    Created,
    Cut,
    DryRun,
    Edge,
    Job,
    MaxFlow,
    Network,
    Node,
    Outage,
    Page,
    Revision,
    StoredOutages,
    Valve,
    WhatIf,
)
from flowmend.client.transport import Transport, pause_seconds, sendable
from massbalance.model import exact_json

T = TypeVar("T")
Events = Mapping[str, Any] | Iterable[Mapping[str, Any]] | str | Path
"""One event, or several that apply together, as the API takes them; or a file of them, such as a table."""
Time = datetime | str

DEFAULT_URL = "http://127.0.0.1:8000"
_LONGEST_HOLD_SECONDS = 25
"""How long one request asks to be held back: less than the idle limit of most proxies."""
_PAGE_ROWS = 10_000

log = logging.getLogger("flowmend.client")


class Client:
    """A connection to one service. It may be shared between threads.

    `url` and `key` default to FLOWMEND_URL and FLOWMEND_KEY. A request that gets no answer within `timeout_seconds`
    is sent up to `retries` more times. A call that starts a job waits for it for up to `wait_seconds`, and then
    raises StillWaiting.
    """

    def __init__(
        self,
        url: str | None = None,
        key: str | None = None,
        *,
        timeout_seconds: float = 30,
        retries: int = 4,
        wait_seconds: float = 600,
    ) -> None:
        if not (timeout_seconds > 0 and retries >= 0 and wait_seconds >= 0):
            raise ValueError("the timeout must be positive, and retries and the wait cannot be negative")
        url = url or os.environ.get("FLOWMEND_URL") or DEFAULT_URL
        self._transport = Transport(url, key or os.environ.get("FLOWMEND_KEY"), timeout_seconds, retries)
        self._wait_seconds = wait_seconds

    def close(self) -> None:
        self._transport.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Networks

    def networks(self) -> list[Network]:
        return list(self._items("networks", Page[Network], {}))

    def network(self, name: str) -> Network:
        return self._transport.get(_path(name), Network)

    def create(self, document: Mapping[str, Any]) -> Network:
        """Store a network document, and wait for its first solve."""
        return self._create(json=document)

    @overload
    def upload(  # type: ignore[overload-overlap]
        self, file: str | Path, *, nodes: str | Path | None = None, dry_run: Literal[True], **options: object
    ) -> DryRun: ...

    @overload
    def upload(self, file: str | Path, *, nodes: str | Path | None = None, **options: object) -> Network: ...

    def upload(
        self, file: str | Path, *, nodes: str | Path | None = None, dry_run: object = False, **options: object
    ) -> Network | DryRun:
        """Store a network file, and wait for its first solve. `options` are the API's: `name`, `sources` and so on.

        With no `name` it is named after the file, except that a .json document names itself. With `dry_run`,
        nothing is stored, and the reply says how the file was read.
        """
        if not options.get("name") and Path(file).suffix.lower() != ".json":
            options["name"] = Path(file).stem
        with ExitStack() as stack:
            paths = {"file": file, "nodes": nodes}
            files = {field: stack.enter_context(_opened(path)) for field, path in paths.items() if path}
            fields = _form_fields(options)
            if dry_run:
                return self._transport.post("networks", DryRun, files=files, data=fields | {"dry_run": "true"})
            return self._create(files=files, data=fields)

    def delete(self, name: str) -> None:
        self._transport.delete(_path(name))

    # Reading

    def max_flow(self, name: str, *, revision: int | None = None, at: Time | None = None) -> MaxFlow:
        return self._transport.get(_path(name, "max-flow"), MaxFlow, {"revision": revision, "at": at})

    def min_cut(self, name: str, *, revision: int | None = None, at: Time | None = None) -> Cut:
        return self._transport.get(_path(name, "min-cut"), Cut, {"revision": revision, "at": at})

    def edges(self, name: str, **filters: object) -> Iterator[Edge]:
        """Every edge that passes the API's filters, such as `failed=True`, all at one revision."""
        return self._items(_path(name, "edges"), Page[Edge], filters)

    def nodes(self, name: str, **filters: object) -> Iterator[Node]:
        return self._items(_path(name, "nodes"), Page[Node], filters)

    def valves(self, name: str, **filters: object) -> Iterator[Valve]:
        return self._items(_path(name, "valves"), Page[Valve], filters)

    def revisions(self, name: str, *, edge: str | None = None, node: str | None = None) -> Iterator[Revision]:
        """The history, or that of one part, oldest first."""
        return self._items(_path(name, "revisions"), Page[Revision], {"edge": edge, "node": node})

    def watch(self, name: str, *, after: int | None = None) -> Iterator[Job]:
        """The job of each revision after `after`, or from now on: in order, with no gap or repeat.

        It outlasts any outage, and logs a warning for each. It raises Refused once the network is deleted.
        """
        network = self.network(name)
        return self._follow(network, (network.revision or 0) if after is None else after)

    # Events and questions

    def fail(
        self,
        name: str,
        *,
        edge: str | None = None,
        node: str | None = None,
        note: str | None = None,
        occurred_at: Time | None = None,
        idempotency_key: str | None = None,
    ) -> Change:
        return self.apply(name, part_event("fail", edge, node, note, occurred_at), idempotency_key=idempotency_key)

    def repair(
        self,
        name: str,
        *,
        edge: str | None = None,
        node: str | None = None,
        note: str | None = None,
        occurred_at: Time | None = None,
        idempotency_key: str | None = None,
    ) -> Change:
        return self.apply(name, part_event("repair", edge, node, note, occurred_at), idempotency_key=idempotency_key)

    def set_capacity(
        self,
        name: str,
        *,
        edge: str | None = None,
        node: str | None = None,
        capacity: Decimal | float | str | None,
        note: str | None = None,
        occurred_at: Time | None = None,
        idempotency_key: str | None = None,
    ) -> Change:
        """A capacity of None is unlimited."""
        event = part_event("set_capacity", edge, node, note, occurred_at) | {"capacity": capacity}
        return self.apply(name, event, idempotency_key=idempotency_key)

    def apply(self, name: str, events: Events, *, idempotency_key: str | None = None, **options: object) -> Change:
        """Send events as one revision, and wait until it is applied. `options` are for a table: `sheet` and so on."""
        job = self._run(_path(name, "events"), idempotency_key=idempotency_key, **_batch(events, options))
        return _result(job, Change)

    def submit(self, name: str, events: Events, *, idempotency_key: str | None = None, **options: object) -> Job:
        """Send events as one revision, and return as soon as it is stored."""
        return self._transport.post(
            _path(name, "events"), Job, idempotency_key=idempotency_key, **_batch(events, options)
        )

    def what_if(self, name: str, events: Events, **options: object) -> WhatIf:
        """What the events would do. The network is not changed."""
        return _result(self._run(_path(name, "what-if"), **_batch(events, options)), WhatIf)

    def undo(self, name: str, revision: int, *, idempotency_key: str | None = None) -> Change:
        """Put back what a revision changed, in a new one."""
        path = _path(name, "revisions", str(int(revision)), "undo")
        return _result(self._run(path, idempotency_key=idempotency_key), Change)

    def replace(
        self,
        name: str,
        network: Mapping[str, Any] | str | Path,
        *,
        nodes: str | Path | None = None,
        dry_run: bool = False,
        idempotency_key: str | None = None,
        **options: object,
    ) -> Change:
        """Bring a network to a document, or to a file with `upload`'s options. With `dry_run` it returns a WhatIf."""
        return self._put(_path(name), network, nodes, dry_run, idempotency_key, options)

    def replace_valves(
        self,
        name: str,
        valves: Iterable[Mapping[str, Any]] | str | Path,
        *,
        dry_run: bool = False,
        idempotency_key: str | None = None,
        **options: object,
    ) -> Change:
        """All of them, from a list or a file."""
        body = valves if isinstance(valves, str | Path) else {"valves": list(valves)}
        return self._put(_path(name, "valves"), body, None, dry_run, idempotency_key, options)

    def analyze(self, name: str, type: str, **parameters: object) -> dict[str, Any]:
        """The result of an analysis, such as `criticality`, `isolation` or `outlook`."""
        return self._run(_path(name, "analyses"), json={"type": type, **parameters}).result or {}

    def wait(self, job: Job) -> Job:
        """The job once it has succeeded. Raises JobFailed or StillWaiting."""
        return self._finish(job, self._deadline())

    # Planned outages

    def outages(self, name: str) -> Iterator[Outage]:
        """In order of their starts."""
        return self._items(_path(name, "outages"), Page[Outage], {})

    def plan_outages(
        self, name: str, outages: Mapping[str, Any] | Iterable[Mapping[str, Any]] | Path, **options: object
    ) -> StoredOutages:
        """Store one outage, several, or those in a file. `options` are the API's: `timezone`, `replace` and so on."""
        path, query = _path(name, "outages"), {key: value for key, value in options.items() if value is not None}
        if isinstance(outages, Path | str):
            return self._transport.post(path, StoredOutages, content=Path(outages).read_bytes(), params=query)
        body = outages if isinstance(outages, Mapping) else {"outages": list(outages)}
        return self._transport.post(path, StoredOutages, json=body, params=query)

    def change_outage(self, name: str, id: str, outage: Mapping[str, Any]) -> Outage:
        """These fields take the place of all that it had."""
        return self._transport.post(_outage_path(name, id), Outage, json=outage, method="PUT")

    def remove_outage(self, name: str, id: str) -> None:
        self._transport.delete(_outage_path(name, id))

    def _create(self, **body: Any) -> Network:
        deadline = self._deadline()
        created = self._transport.post("networks", Created, wait_seconds=_hold_seconds(deadline), **body)
        self._finish(created.job, deadline)
        return self.network(created.name)

    def _put(
        self,
        path: str,
        body: Mapping[str, Any] | str | Path,
        nodes: str | Path | None,
        dry_run: bool,
        idempotency_key: str | None,
        options: Mapping[str, object],
    ) -> Change:
        query = _form_fields({**options, "dry_run": "true" if dry_run else None})
        with ExitStack() as stack:
            file = exact_json.dumps(sendable(body)) if isinstance(body, Mapping) else stack.enter_context(_opened(body))
            files = {"file": file} | ({"nodes": stack.enter_context(_opened(nodes))} if nodes else {})
            job = self._run(path, method="PUT", files=files, data=query, idempotency_key=idempotency_key)
        return _result(job, WhatIf if dry_run else Change)

    def _run(self, path: str, **request: Any) -> Job:
        deadline = self._deadline()
        return self._finish(self._transport.post(path, Job, wait_seconds=_hold_seconds(deadline), **request), deadline)

    def _deadline(self) -> float:
        return time.monotonic() + self._wait_seconds

    def _finish(self, job: Job, deadline: float) -> Job:
        while not job.ended:
            if time.monotonic() >= deadline:
                raise StillWaiting(job)
            try:
                job = self._transport.get(f"jobs/{job.id}", Job, wait_seconds=_hold_seconds(deadline))
            except Unreachable as error:
                # The job is stored. Unreachable would invite the caller to send it a second time.
                raise StillWaiting(job) from error
        if job.status != "succeeded":
            raise JobFailed(job)
        return job

    def _items(self, path: str, page_type: type[Page[T]], filters: Mapping[str, object]) -> Iterator[T]:
        query = {"limit": _PAGE_ROWS, **filters}
        while True:
            page = self._transport.get(path, page_type, query)
            yield from page.items
            if page.next is None:
                return
            query["cursor"] = page.next

    def _follow(self, network: Network, after: int) -> Iterator[Job]:
        name, failures = network.name, 0
        while True:
            try:
                if self.network(name).created_at != network.created_at:
                    raise Refused(404, "/problems/not-found", f"network {name!r} was deleted, and another has its name")
                failures = 0
                for job in self._transport.events(_path(name, "stream"), Job, after):
                    after = job.revision or 0
                    yield job
            except Unreachable as error:
                if failures == 0:
                    log.warning("%s; trying again until it is back", error)
                failures += 1
            time.sleep(pause_seconds(failures))


def part_event(
    type: str, edge: str | None, node: str | None, note: str | None, occurred_at: Time | None = None
) -> dict[str, Any]:
    if (edge is None) == (node is None):
        raise ValueError("name either an edge or a node")
    fields = {"type": type, "edge": edge, "node": node, "note": note, "occurred_at": occurred_at}
    return {name: value for name, value in fields.items() if value is not None}


def _batch(events: Events, options: Mapping[str, object]) -> dict[str, Any]:
    """The body of a request, with its query."""
    if isinstance(events, Path | str):
        return {"content": Path(events).read_bytes(), "params": _form_fields(options)}
    if options:
        raise TypeError(f"unexpected keyword arguments, which only a file of events takes: {', '.join(options)}")
    return {"json": {"events": [events] if isinstance(events, Mapping) else list(events)}}


def _result(job: Job, reply: type[T]) -> T:
    return msgspec.convert({**(job.result or {}), "revision": job.revision, "warnings": job.warnings}, reply)


def _opened(path: str | Path) -> BinaryIO:
    return Path(path).open("rb")


def _path(name: str, *route: str) -> str:
    if not name.strip("."):
        raise ValueError(f"{name!r} is not the name of a network")
    return "/".join(["networks", quote(name, safe=""), *route])


def _outage_path(name: str, id: str) -> str:
    if id in ("", ".", ".."):
        raise ValueError(f"{id!r} is not the id of an outage")
    return _path(name, "outages", quote(id, safe=""))


def _hold_seconds(deadline: float) -> int:
    return math.ceil(max(0, min(_LONGEST_HOLD_SECONDS, deadline - time.monotonic())))


def _form_fields(options: Mapping[str, object]) -> dict[str, str]:
    return {name: _form_text(value) for name, value in options.items() if value is not None}


def _form_text(value: object) -> str:
    """A list of ids becomes one row of CSV, so that an id may hold a comma."""
    if isinstance(value, str) or not isinstance(value, Iterable):
        return str(value)
    row = io.StringIO()
    csv.writer(row).writerow(value)
    return row.getvalue().removesuffix("\r\n")
