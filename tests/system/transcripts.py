"""Runs the manual's examples as a reader would, against a server of the tests.

`python -m tests.system.transcripts docs/PAGE.md` rewrites the output that a page shows, from a real run.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.harness import ROOT, embedded, find_program
from tests.system.manual import Page

DEFAULT_ADDRESS = re.compile(r"(http://)?(127\.0\.0\.1|localhost):8000")
PROGRESS = re.compile(r"^(Reading|Solving|Analysing|Uploading) .*\.\.\.\n", re.MULTILINE)
"""Printed only by a command that happens to be slow."""
VARYING = re.compile(r"^\d\d:\d\d:\d\d(?=  revision)|(?<=edges changed: )\d+", re.MULTILINE)
"""The time of day, and a count that depends on which of the many maximum flows was found."""


def steady(output):
    return VARYING.sub("...", output)


class Reader:
    """Someone in a folder that has the examples, whose commands reach the site instead of the default address."""

    def __init__(self, site, folder):
        self.site, self.folder = site, folder
        shutil.copytree(ROOT / "examples", folder / "examples")

    def python(self, code):
        return self._run([sys.executable], code)

    def shell(self, command):
        """Return what the terminal shows. A reply with an error status fails the command."""
        for program in ("curl", "jq"):
            if re.search(rf"\b{program} ", command):
                find_program(program)
        assert "curl " not in command or DEFAULT_ADDRESS.search(command), f"not the reader's own server: {command}"
        script = f'curl() {{ command curl --fail-with-body "$@"; }}\n{command}'
        shown = self._run([find_program("bash"), "-o", "pipefail"], script)
        return "".join(f"{line.rstrip()}\n" for line in PROGRESS.sub("", shown).splitlines())

    def _run(self, program, code):
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        done = subprocess.run(
            [*program, "-c", DEFAULT_ADDRESS.sub(self.site.url, code)],
            cwd=self.folder,
            env=self.site.environment(url=self.site.url) | {"no_proxy": "*", "PATH": path, "COLUMNS": "120"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert done.returncode == 0, f"{code}\n{done.stdout}"
        return done.stdout


def rewrite(page, reader):
    rest, text = page.text, ""
    for step in page.steps:
        before, _, rest = rest.partition(f"$ {step.command}\n{step.output}")
        output = reader.shell(step.command)
        text += f"{before}$ {step.command}\n{step.output if steady(output) == steady(step.output) else output}"
    page.path.write_text(text + rest, encoding="utf-8")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        with TemporaryDirectory() as folder, embedded(Path(folder), demo=True) as site:
            rewrite(Page(Path(name)), Reader(site, Path(folder)))
