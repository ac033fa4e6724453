import json
import sys
import tempfile
from pathlib import Path

from tests.compatibility.databases import DATABASES, empty_site, execute
from tests.compatibility.exchanges import encode
from tests.compatibility.interface import facts_of
from tests.compatibility.programs import demo_site
from tests.compatibility.recording import asking, storing
from tests.compatibility.recording.manual import record_manual
from tests.compatibility.recording.session import Session
from tests.harness import RedisServer


def record_database(database, program, scratch, out):
    """Write the dump. Return the keys, and the exchanges of each stage."""
    stages = {}
    with empty_site(database, scratch / database, program=program) as site:
        keys, server = storing.make_keys(site), site.add_server()
        with server.wait_ready().client() as client:
            stored = storing.fill(site, Session(client, keys))
        server.terminate()
        dump = storing.dump(site)
        (out / f"{database}.sql").write_text(dump, encoding="utf-8")

        with server.start().wait_ready().client() as client:
            session = Session(client, keys)
            for stage in (asking.caught_up, asking.history, asking.onward):
                stage(session, stored)
                stages[stage.__name__] = session.take()

    if database == "postgres":
        with empty_site(database, scratch / "idle", program=program) as site, RedisServer.started(scratch) as redis:
            execute(site.database_url, dump)
            with site.add_server(broker_url=redis.url).wait_ready().client() as client:
                session = Session(client, keys)
                asking.waiting(session, stored)
                stages["waiting"] = session.take()
    return keys, stages


def merged(by_database):
    """An exchange that is the same on every database is kept once. The others name theirs."""
    for alike in zip(*by_database.values(), strict=True):
        if len(alike) == len(DATABASES) and all(each == alike[0] for each in alike):
            yield alike[0]
        else:
            yield from ({"database": name} | each for name, each in zip(by_database, alike, strict=True))


def record_stored_data(program, scratch, out):
    keys, stages = {}, {}
    for database in DATABASES:
        keys[database], found = record_database(database, program, scratch, out)
        for stage, exchanges in found.items():
            stages.setdefault(stage, {})[database] = exchanges
    (out / "keys.json").write_text(json.dumps(keys, indent=2) + "\n")
    for stage, by_database in stages.items():
        (out / f"{stage}.jsonl").write_bytes(b"".join(encode(each) + b"\n" for each in merged(by_database)))


def record_interface(program, checkout, scratch, out):
    with demo_site(scratch / "demo", program=program) as site:
        facts = sorted(facts_of(site, checkout))
        (out / "interface.txt").write_text("".join(f"{fact}\n" for fact in facts), encoding="utf-8")
        (out / "manual.toml").write_text(record_manual(site, checkout), encoding="utf-8")


def main(checkout, out):
    out.mkdir()
    program = (checkout / ".venv" / "bin" / "python", "-m", "flowmend")
    with tempfile.TemporaryDirectory() as scratch:
        record_stored_data(program, Path(scratch), out)
        record_interface(program, checkout, Path(scratch), out)


if __name__ == "__main__":
    main(*(Path(argument).absolute() for argument in sys.argv[1:]))
