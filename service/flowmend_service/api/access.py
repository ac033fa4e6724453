"""Who may come in: keys and their roles, or, while there are no keys, this machine only."""

import ipaddress
import re
import time
from urllib.parse import urlsplit

from fastapi.concurrency import run_in_threadpool
from starlette.datastructures import Headers
from starlette.types import Scope

from flowmend_service.api.schemas import Caller
from flowmend_service.errors import Busy, Forbidden, KeyNeeded
from flowmend_service.settings import Settings
from flowmend_service.store import keys
from flowmend_service.store.database import Database
from flowmend_service.store.keys import Role
from massbalance.model.errors import quote

HOW_TO_MAKE_A_KEY = "make one with `flowmend keys create NAME --role admin`, or set FLOWMEND_ADMIN_KEY"
_SAFE_METHODS = frozenset({"GET", "HEAD", "OPTIONS"})
_HEALTH_CHECKS = frozenset({"/healthz", "/readyz"})
"""They tell nothing, and simple monitors ask for them in HTTP/1.0."""
_ADDED_BY_PROXIES = re.compile(r"via|(x-)?(original-)?forwarded(-.+)?|.*(real|client|connecting)-ip|x-envoy-.+")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower().removesuffix(".") == "localhost"


class Gate:
    """Remembers a caller only for `keys.REMEMBER_SECONDS`, which spares a busy one a query at every request."""

    def __init__(self, database: Database, settings: Settings) -> None:
        self._database, self._settings = database, settings
        self._has_keys = False
        self._callers: dict[str | None, tuple[Caller, float]] = {}
        self._allowances: dict[str | None, tuple[float, float]] = {}

    def has_keys(self) -> bool:
        """Once true, true for good."""
        if not self._has_keys:
            with self._database.look() as connection:
                self._has_keys = keys.any_made(connection) or self._has_keys
        return self._has_keys

    def identify(self, secret: str | None) -> Caller:
        if not self.has_keys():
            return {"name": None, "role": Role.ADMIN, "key_required": False}
        if secret is None:
            raise KeyNeeded("send a key, as the header `Authorization: Bearer KEY`")
        with self._database.look() as connection:
            key = keys.find(connection, secret)
        if key is None:
            raise KeyNeeded("the key is unknown or has been revoked")
        return {"name": key.name, "role": Role(key.role), "key_required": True}

    async def admit(self, secret: str | None, needed: Role) -> Caller:
        caller = await self._recall(secret)
        self._count_request(caller["name"])
        if not caller["role"].covers(needed):
            raise Forbidden(f"this needs the role {needed}, and key {quote(caller['name'])} has {caller['role']}")
        return caller

    async def check_site(self, scope: Scope, headers: Headers) -> None:
        """Without keys, anyone could act through a proxy on this machine, or a page through someone's browser."""
        if self._has_keys:
            return
        method, host, origin = scope["method"], headers.get("Host", ""), headers.get("Origin")
        if not is_loopback(_host_name(host)):
            refusal = f"without keys the service answers only to localhost, not {quote(host)}; {HOW_TO_MAKE_A_KEY}"
        elif scope["path"] not in _HEALTH_CHECKS and (sign := _sign_of_a_proxy(scope, headers)):
            refusal = f"without keys the service answers no proxy, and this request has {sign}; {HOW_TO_MAKE_A_KEY}"
        elif method not in _SAFE_METHODS and origin is not None and not self._trusts(origin, host):
            refusal = f"without keys the service takes no writes from {quote(origin)}; see FLOWMEND_ALLOWED_ORIGINS"
        else:
            return
        if not await run_in_threadpool(self.has_keys):
            raise Forbidden(refusal)

    async def _recall(self, secret: str | None) -> Caller:
        asked_at, known = time.monotonic(), self._callers.get(secret)
        if known and asked_at < known[1]:
            return known[0]
        caller = await run_in_threadpool(self.identify, secret)
        if secret is None or caller["key_required"]:  # Without keys, any number of made-up secrets would pass.
            self._callers[secret] = caller, asked_at + keys.REMEMBER_SECONDS
        return caller

    def _trusts(self, origin: str, host: str) -> bool:
        return origin in (f"http://{host}", f"https://{host}", *self._settings.allowed_origins)

    def _count_request(self, name: str | None) -> None:
        """A token bucket that holds a minute's worth."""
        per_minute, moment = self._settings.max_requests_per_minute, time.monotonic()
        left, then = self._allowances.get(name, (per_minute, moment))
        left = min(per_minute, left + (moment - then) * per_minute / 60)
        if left < 1:
            detail = f"past the limit of {per_minute} requests a minute (FLOWMEND_MAX_REQUESTS_PER_MINUTE)"
            raise Busy(detail, retry_seconds=(1 - left) * 60 / per_minute)
        self._allowances[name] = left - 1, moment


def _sign_of_a_proxy(scope: Scope, headers: Headers) -> str | None:
    if name := next(filter(_ADDED_BY_PROXIES.fullmatch, headers), None):
        return f"the header {quote(name)}"
    # A plain `proxy_pass` in nginx adds no header, and even sends our own address as the Host.
    return "the version HTTP/1.0, as those from nginx do" if scope["http_version"] == "1.0" else None


def _host_name(host: str) -> str:
    try:
        return "" if "@" in host else urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return ""
