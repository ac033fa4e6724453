"""The schema. `migrations/` makes it, and a test shows that the two agree."""

from datetime import UTC, datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    DateTime,
    Dialect,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    PrimaryKeyConstraint,
    SmallInteger,
    Table,
    Text,
    TypeDecorator,
    text,
)

from massbalance.model import exact_json
from massbalance.model.fields import Field
from massbalance.model.parts import EDGE, NODE, VALVE, PartType

OPEN = 2**31 - 1
"""The `until` of a part's current version."""
UNSOLVED = -1
"""The applied revision of a network whose first solve has not ended."""


class Json(TypeDecorator[Any]):
    """JSON kept as text, because both databases' own JSON types would round its numbers on the way."""

    impl, cache_ok = Text, True

    def process_bind_param(self, value: Any, dialect: Dialect) -> str | None:
        return None if value is None else exact_json.dumps(value).decode()

    def process_result_value(self, value: str | None, dialect: Dialect) -> Any:
        return None if value is None else exact_json.loads(value.encode())


class Moment(TypeDecorator[datetime]):
    """A time in UTC. SQLite forgets the zone."""

    impl, cache_ok = DateTime(timezone=True), True

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=value.tzinfo or UTC)


def now() -> datetime:
    return datetime.now(UTC)


# Compared byte by byte, which is faster than by language, and the same on both databases.
Name = Text().with_variant(Text(collation="C"), "postgresql")

metadata = MetaData(
    naming_convention={
        "pk": "%(table_name)s_pkey",
        "fk": "%(table_name)s_%(column_0_name)s_fkey",
        "uq": "%(table_name)s_%(column_0_name)s_key",
    }
)


def _index(name: str, *columns: str, where: str, unique: bool = False) -> Index:
    return Index(name, *columns, unique=unique, postgresql_where=text(where), sqlite_where=text(where))


def _lease() -> list[Column[Any]]:
    return [Column("lease", Name), Column("lease_expires", Double, nullable=False, default=0)]


# The API writes `networks` and workers write `states`, so accepting an event never waits for a worker.
networks = Table(
    "networks",
    metadata,
    # Random, so that a network made again under the same name shares nothing with the old one.
    Column("id", BigInteger, primary_key=True, autoincrement=False),
    Column("name", Name, nullable=False, unique=True),
    Column("decimals", SmallInteger, nullable=False),
    Column("accepted_revision", Integer, nullable=False),
    Column("unit", Text),
    Column("attributes", Json),
    Column("warnings", Json, nullable=False),
    Column("created_at", Moment, nullable=False),
)

states = Table(
    "states",
    metadata,
    Column("network_id", ForeignKey(networks.c.id, ondelete="CASCADE"), primary_key=True),
    Column("revision", Integer, nullable=False),
    Column("oldest_revision", Integer, nullable=False),
    Column("changed_in", Json, nullable=False, server_default="{}"),  # See `parts.Marks`.
    Column("results_to_replay", BigInteger, nullable=False, server_default="0"),  # See `results.weight`.
    Column("totals", Json, nullable=False),
    Column("histograms", Json, nullable=False),
    *_lease(),
)

# A new network's parts wait here, packed, so that the API can answer before their rows are written.
uploads = Table(
    "uploads",
    metadata,
    Column("network_id", ForeignKey(networks.c.id, ondelete="CASCADE"), primary_key=True),
    Column("kind", Name, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

jobs = Table(
    "jobs",
    metadata,
    Column("id", Name, primary_key=True),
    # No foreign key: the job that says why a network was refused outlives it.
    Column("network_id", BigInteger, nullable=False),
    Column("network", Name, nullable=False),
    Column("kind", Name, nullable=False),
    Column("status", Name, nullable=False),
    Column("revision", Integer),  # The one that it makes; null for a question.
    Column("base_revision", Integer),  # The one that a question is answered on.
    Column("request", Json),
    Column("result", Json),
    Column("error", Text),
    Column("totals", Json),
    Column("attempts", Integer, nullable=False),
    Column("chunk_count", Integer, nullable=False),
    Column("chunks_done", Integer, nullable=False),
    Column("sender", Text),
    Column("request_id", Text),
    Column("idempotency_key", Name),
    Column("fingerprint", Name),
    Column("created_at", Moment, nullable=False),
    Column("started_at", Moment),
    Column("finished_at", Moment),
    Column("undoes", Integer),
    Column("replaces", Name),
    Column("warnings", Json),
    Index("jobs_by_revision", "network_id", "revision", unique=True),
    _index("jobs_by_idempotency_key", "idempotency_key", where="idempotency_key IS NOT NULL", unique=True),
)

# What a PUT brought, until its job has ended. See `replacements`.
replacements = Table(
    "replacements",
    metadata,
    Column("job_id", ForeignKey(jobs.c.id, ondelete="CASCADE"), primary_key=True),
    Column("kind", Name, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("data", LargeBinary, nullable=False),
)

# The work of the questions that have not ended.
steps = Table(
    "steps",
    metadata,
    Column("job_id", ForeignKey(jobs.c.id, ondelete="CASCADE"), primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("network_id", BigInteger, nullable=False),
    Column("kind", Name, nullable=False),
    Column("revision", Integer, nullable=False),  # It waits until this one has been applied.
    Column("attempts", Integer, nullable=False, default=0),
    Column("finished_at", Moment),
    Column("result", Json),
    *_lease(),
    _index("steps_to_do", "kind", "number", where="finished_at IS NULL"),
)

api_keys = Table(
    "api_keys",
    metadata,
    Column("digest", Name, primary_key=True),
    Column("name", Name, nullable=False),
    Column("role", Name, nullable=False),
    Column("created_at", Moment, nullable=False),
    Column("revoked_at", Moment),
    _index("api_keys_by_name", "name", where="revoked_at IS NULL", unique=True),
)


def is_json(field: Field) -> bool:
    """Whether its values are stored as JSON text."""
    return field.kind.dtype is object and field.kind.type is not str


def _column(field: Field) -> Column[Any]:
    by_type: dict[type, Any] = {str: Name, bool: Boolean, int: BigInteger, Decimal: BigInteger, float: Double}
    is_optional = field.default is None and not field.required and field.name != "id"
    return Column(field.name, Text if is_json(field) else by_type[field.kind.type], nullable=is_optional)


def _versions(part: PartType[Any]) -> Table:
    """One row for each version of each part, which holds from revision `since` up to, not including, `until`.

    All indexes but the key are partial, and the key does not begin with the network, so each query can use only the
    index meant for it. A foreign key would take three quarters of the time of a bulk load.
    """
    name = part.plural
    return Table(
        name,
        metadata,
        Column("network_id", BigInteger, nullable=False),
        Column("ordinal", BigInteger, nullable=False),
        Column("since", Integer, nullable=False),
        Column("until", Integer, nullable=False),
        Column("removed", Boolean, nullable=False),  # At `until`, as opposed to changed.
        *map(_column, part.fields.values()),
        PrimaryKeyConstraint("id", "network_id", "until"),
        _index(f"{name}_current", "network_id", "ordinal", where=f"until = {OPEN}"),
        _index(f"{name}_past", "network_id", "until", "ordinal", where=f"until < {OPEN}"),
        _index(f"{name}_changed", "network_id", "since", where="since > 0"),
        *([_index(f"{name}_failed", "network_id", "until", where="failed")] if "failed" in part.fields else []),
    )


edges, nodes, valves = _versions(EDGE), _versions(NODE), _versions(VALVE)

# Flows and deliveries, apart from what the parts are: one event may change ten thousand of them. See `results`.
results = Table(
    "results",
    metadata,
    Column("network_id", BigInteger, primary_key=True, autoincrement=False),
    Column("is_whole", Boolean, primary_key=True),
    Column("revision", Integer, primary_key=True, autoincrement=False),
    Column("edges", LargeBinary, nullable=False),
    Column("nodes", LargeBinary, nullable=False),
)

# A cache of a large network's parts at one revision. Its rows may be deleted at any time. See `checkpoints`.
checkpoints = Table(
    "checkpoints",
    metadata,
    Column("network_id", ForeignKey(networks.c.id, ondelete="CASCADE"), primary_key=True),
    Column("kind", Name, primary_key=True),
    Column("number", Integer, primary_key=True),
    Column("revision", Integer, nullable=False),
    Column("checksum", BigInteger, nullable=False),
    Column("data", LargeBinary, nullable=False),
)

# What is planned. Its parts are named by id, so an outage outlives its part. See `outages`.
outages = Table(
    "outages",
    metadata,
    Column("network_id", ForeignKey(networks.c.id, ondelete="CASCADE"), primary_key=True),
    Column("id", Name, primary_key=True),
    Column("edge", Name),
    Column("node", Name),
    Column("start", Moment, nullable=False),
    Column("end", Moment, nullable=False),
    Column("capacity", Json, nullable=False),
    Column("note", Text),
)
