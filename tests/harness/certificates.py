"""TLS for servers on loopback."""

import subprocess

from tests.harness.machine import find_program


def make_certificate(folder, name="IP:127.0.0.1"):
    """The files of a new certificate, which is its own authority, and of its key."""
    certificate, key = folder / "certificate.pem", folder / "key.pem"
    options = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:prime256v1", "-nodes", "-days", "2", "-subj", "/CN=test"]
    options += ["-addext", f"subjectAltName={name}", "-addext", "keyUsage=digitalSignature,keyCertSign"]
    command = [find_program("openssl"), "req", "-x509", *options, "-out", certificate, "-keyout", key]
    subprocess.run(command, check=True, capture_output=True)
    return certificate, key
