"""Records a release into a new folder of fixtures:

    python -m tests.compatibility.recording CHECKOUT tests/compatibility/format_2

CHECKOUT holds the release, installed in its `.venv`. PostgreSQL, pg_dump, Redis and curl are needed. First add what the
release has brought to `networks`, `storing` and `asking`, and to the members in `tests/compatibility/signatures.py`.
The older folders do not depend on this package.
"""
