"""Reading the URLs of the database and the broker as other programs write them. No message repeats any of a URL."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

_POSTGRESQL = re.compile(r"(?P<start>postgres[\w+]*://(?:[^:/]*(?::[^@]*)?@)?)(?P<hosts>[^/?]*)(?P<rest>.*)", re.DOTALL)
_HOST_AND_PORT = re.compile(r"(?:\[(?P<ipv6>.+)\]|(?P<host>[^:]*))(?::(?P<port>\d*))?")
_REDIS = re.compile(r"(?P<scheme>rediss?|redis\+socket)://(?:(?!/)(?P<credentials>.*)@)?(?P<rest>.*)", re.DOTALL)
_NAMING_OPTION = re.compile(r"[?&](?:user|username|client_name|\w*password|ssl\w+)=[^&]*")


def read_database_url(given: str) -> str:
    """The URL as SQLAlchemy takes it. Raises ValueError."""
    try:
        parts = _POSTGRESQL.fullmatch(_escape_options(given))
        url = _postgresql_url(**parts.groupdict()) if parts else make_url(given)
    except (ArgumentError, ValueError):
        raise ValueError(
            "is not a URL such as postgresql://user@host/name or sqlite:///file.db; write an @ in a password as %40"
        ) from None
    if parts:
        return url.render_as_string(hide_password=False)
    if url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise ValueError("must name a PostgreSQL database or a SQLite file")
    return given


def without_secrets(url: URL) -> str:
    secret = [name for name in url.query if re.search("password|secret|^scram_", name)]
    return str(url.difference_update_query(secret))


def _postgresql_url(start: str, hosts: str, rest: str) -> URL:
    """libpq also takes a list of hosts, or a socket's folder, before the path. SQLAlchemy takes those in the query."""
    if "@" in hosts + rest.partition("?")[0]:
        raise ValueError("the rest of a password would be shown as the host")
    if "," not in hosts and "%" not in hosts:
        url = make_url(start + hosts + rest)
    else:
        names, ports = zip(*map(_host_and_port, hosts.split(",")), strict=True)
        url = make_url(start + rest).update_query_dict({"host": ",".join(names), "port": ",".join(ports)})
    url = url.set(drivername="postgresql+psycopg")
    url.get_dialect()().create_connect_args(url)  # Checks that the hosts and ports in the query pair up.
    return url


def _host_and_port(text: str) -> tuple[str, str]:
    if not (parts := _HOST_AND_PORT.fullmatch(text)):
        raise ValueError("not a host and a port")
    return unquote(parts["ipv6"] or parts["host"]), parts["port"] or ""


def _escape_options(url: str) -> str:
    """An @ in the value of an option would be taken for the end of the credentials."""
    return _NAMING_OPTION.sub(lambda option: option[0].replace("@", "%40").replace("#", "%23"), url)


def _flag(text: str) -> bool:
    return {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}[text.lower()]


def _requirement(text: str) -> str:
    return {word: word for word in ("required", "optional", "none")}[text.lower().removeprefix("cert_")]


def _existing(text: str) -> str:
    Path(text).stat()
    return text


Readers = dict[str, Callable[[str], object]]

_OF_ADDRESS: Readers = {"db": int, "virtual_host": int, "username": str, "password": str, "ssl": _flag}
_OF_TRANSPORT: Readers = {
    "client_name": str,
    "health_check_interval": int,
    "max_connections": int,
    "retry_on_timeout": _flag,
    "socket_connect_timeout": float,
    "socket_keepalive": _flag,
    "socket_timeout": float,
}
_OF_TLS: Readers = {
    **dict.fromkeys(["ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile"], _existing),
    **dict.fromkeys(["ssl_ca_data", "ssl_ciphers", "ssl_password"], str),
    "ssl_cert_reqs": _requirement,
    "ssl_check_hostname": _flag,
}
_OF_KOMBU: Readers = {"connect_timeout": float, "credential_provider": str, "heartbeat": float}
_NOT_FOR_US: Readers = {"decode_responses": str, "encoding": str, "protocol": str}
"""How another program that shares the URL wants its replies. kombu makes its own choice."""
_REDIS_OPTIONS = _OF_ADDRESS | _OF_TRANSPORT | _OF_TLS | _OF_KOMBU | _NOT_FOR_US


class Broker(NamedTuple):
    """A Redis URL as kombu takes it: it reads some of redis-py's options from the URL, and the others apart."""

    url: str
    transport_options: dict[str, object]


def read_broker_url(given: str) -> Broker:
    """Read one URL, or several with semicolons between them, to be tried in turn. Raises ValueError."""
    brokers = [_redis_url(one) for one in re.split(r";(?=redis[\w+]*://)", given)]
    options = {name: value for broker in brokers for name, value in broker.transport_options.items()}
    return Broker(";".join(broker.url for broker in brokers), options)


def _redis_url(given: str) -> Broker:
    malformed = ValueError("is not a URL such as redis://:password@host:6379/0")
    if not (parts := _REDIS.fullmatch(_escape_options(given))):
        raise malformed
    scheme, on_socket = parts["scheme"], parts["scheme"] == "redis+socket"
    try:
        address = urlsplit(f"//{parts['rest']}")
        _ = address.port
        number: object = 0 if on_socket else int(address.path.strip("/") or 0)
    except ValueError:
        raise malformed from None
    options = dict(_redis_option(*option) for option in parse_qsl(address.query))

    user, _colon, password = map(unquote, (parts["credentials"] or "").partition(":"))
    user, password = user or str(options.get("username", "")), password or str(options.get("password", ""))
    credentials = f"{quote(user, safe='')}:{quote(password, safe='')}@" if user or password else ""
    query = {name: options[name] for name in _OF_TLS | _OF_KOMBU if name in options}
    if scheme == "rediss" or options.get("ssl") or options.keys() & _OF_TLS:
        query.setdefault("ssl_cert_reqs", "required")  # kombu's own default verifies nothing.
    number = options.get("db", options.get("virtual_host", number))
    path, query = (address.path, query | {"virtual_host": number}) if on_socket else (f"/{number}", query)
    url = f"{scheme}://{credentials}{address.netloc}{path}?{urlencode(query)}"
    return Broker(url, {name: options[name] for name in _OF_TRANSPORT if name in options})


def _redis_option(name: str, text: str) -> tuple[str, object]:
    if name not in _REDIS_OPTIONS:
        raise ValueError(f"has the unknown option {name!r}; the options are {', '.join(sorted(_REDIS_OPTIONS))}")
    try:
        return name, _REDIS_OPTIONS[name](text)
    except OSError:
        raise ValueError(f"names a file in {name} that cannot be found") from None
    except (KeyError, ValueError):
        raise ValueError(f"has a value for {name} that cannot be read") from None
