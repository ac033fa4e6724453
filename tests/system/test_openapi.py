"""Schemathesis makes requests from the OpenAPI description, valid and not, and holds the replies to it."""

import subprocess
import sys

import pytest

from tests.system.model import grid_document
from tests.system.traffic import create

CHECKS = [
    "not_a_server_error",
    "status_code_conformance",
    "content_type_conformance",
    "response_headers_conformance",
    "response_schema_conformance",
]


@pytest.mark.slow
def test_no_request_gets_a_500_or_a_reply_that_breaks_the_schema(site, tmp_path):
    with site.client() as client:
        create(client, grid_document("grid"))
    # Most requests name a real network, or they would all end at 404. Deleting takes random names, to spare it.
    (tmp_path / "schemathesis.toml").write_text("""
        [[operations]]
        include-path-regex = "^/v1/networks/.+/"
        parameters = { "path.name" = "grid" }
    """)
    options = ["--checks", ",".join(CHECKS), "--max-examples", "15", "--seed", "1", "--generation-database", "none"]
    options += ["--phases", "examples,coverage,fuzzing", "--suppress-health-check", "all", "--no-color"]
    options += ["--exclude-path-regex", "/stream$", "--request-timeout", "120"]  # a stream has no end
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{site.url}/openapi.json", *options]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    print(done.stdout, done.stderr)
    assert done.returncode == 0
    assert " generated" in done.stdout
