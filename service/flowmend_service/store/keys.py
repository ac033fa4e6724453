"""Keys and their roles. Only a key's digest is stored, and a revoked key keeps its row, so the service stays shut."""

import hashlib
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from enum import StrEnum
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, insert, select, update
from sqlalchemy.exc import IntegrityError

from flowmend_service.errors import InvalidRequest, NameTaken, NotFound
from flowmend_service.store.database import Database
from flowmend_service.store.tables import api_keys, now
from massbalance.model.errors import quote

ENVIRONMENT_KEY = "environment"
"""The name of the key that FLOWMEND_ADMIN_KEY brings."""
REMEMBER_SECONDS = 0.5
"""How long a process may go by what it has read about a key. A change waits that long, so it holds on return."""
_MAX_NAME_LENGTH = 100


class Role(StrEnum):
    """Each role may do all that those before it may."""

    READ = "read"
    OPERATE = "operate"
    ADMIN = "admin"

    def covers(self, needed: "Role") -> bool:
        order = list(Role)
        return order.index(self) >= order.index(needed)


class Key(NamedTuple):
    name: str
    role: str
    created_at: datetime
    revoked_at: datetime | None


_IN_USE = api_keys.c.revoked_at.is_(None)
_KEYS = select(*api_keys.c[Key._fields])
_BY_DIGEST = _KEYS.where(api_keys.c.digest == bindparam("digest"), _IN_USE)
_ANY = select(api_keys.c.digest).limit(1)


def create(database: Database, name: str, role: Role) -> str:
    """Make a key and return its secret, which cannot be had again."""
    if not 0 < len(name) <= _MAX_NAME_LENGTH or not name.isprintable():
        raise InvalidRequest(f"a key's name is 1 to {_MAX_NAME_LENGTH} printable characters")
    secret = f"fm_{secrets.token_urlsafe(32)}"
    try:
        with _change(database) as connection:
            _add(connection, name, role, secret)
    except IntegrityError:
        raise NameTaken(f"there is already a key {quote(name)}; revoke it first, or choose another name") from None
    return secret


def seed(database: Database, secret: str) -> None:
    """Make `secret` the environment's admin key in place of the last one, unless it is known already or was revoked."""
    try:
        with _change(database) as connection:
            _revoke(connection, ENVIRONMENT_KEY)
            _add(connection, ENVIRONMENT_KEY, Role.ADMIN, secret)
    except IntegrityError:
        pass  # Known already, so the revocation has been rolled back too.


def revoke(database: Database, name: str) -> None:
    with _change(database) as connection:
        if not _revoke(connection, name):
            raise NotFound(f"there is no key {quote(name)} in use")


def find(connection: Connection, secret: str) -> Key | None:
    row = connection.execute(_BY_DIGEST, {"digest": _digest(secret)}).first()
    return None if row is None else Key._make(row)


def any_made(connection: Connection) -> bool:
    return connection.scalar(_ANY) is not None


def every(connection: Connection) -> list[Key]:
    return list(map(Key._make, connection.execute(_KEYS.order_by(api_keys.c.created_at))))


@contextmanager
def _change(database: Database) -> Iterator[Connection]:
    with database.write() as connection:
        yield connection
    time.sleep(REMEMBER_SECONDS)


def _add(connection: Connection, name: str, role: Role, secret: str) -> None:
    connection.execute(insert(api_keys).values(digest=_digest(secret), name=name, role=role, created_at=now()))


def _revoke(connection: Connection, name: str) -> bool:
    revoked = update(api_keys).where(api_keys.c.name == name, _IN_USE).values(revoked_at=now())
    return connection.execute(revoked).rowcount > 0


def _digest(secret: str) -> str:
    """A fast hash is enough, as keys are long and random, unlike passwords."""
    return hashlib.sha256(secret.encode()).hexdigest()
