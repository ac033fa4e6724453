"""What a release stored still opens whole, and what was written against it still runs.

Each `format_N` folder was recorded from one release by `recording`, and is never edited afterwards:

    sqlite.sql, postgres.sql    a database of each kind, with work still waiting in it
    keys.json                   the API keys of those two databases, which open nothing else
    waiting.jsonl               requests and the release's replies, before any worker has run
    history.jsonl               the same for all that was stored: every kept revision and every ended job
    caught_up.jsonl             for the waiting work, once it is done
    onward.jsonl                for new requests after that
    interface.txt               its routes, problem types, metrics, settings, commands and signatures
    manual.toml                 the programs of its manual

These tests use only what a user can: the command, HTTP, the manual and the public names.
"""

from pathlib import Path

RELEASES = sorted(Path(__file__).parent.glob("format_*"))
