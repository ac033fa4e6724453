"""The README and the pages under docs/, taken apart."""

import re
from typing import NamedTuple

from markdown_it import MarkdownIt

from tests.harness import ROOT

SHELLS = ("sh", "bash", "shell")


class Block(NamedTuple):
    heading: str
    language: str
    code: str


class Step(NamedTuple):
    command: str
    output: str


class Page:
    def __init__(self, path):
        self.path = path
        self.text = path.read_text(encoding="utf-8")
        self.headings, self.blocks, self.links = [""], [], []
        tokens = MarkdownIt().enable("table").parse(self.text)
        for index, token in enumerate(tokens):
            if token.type == "heading_open":
                self.headings.append(tokens[index + 1].content)
            elif token.type == "fence":
                self.blocks.append(Block(self.headings[-1], token.info.strip(), token.content))
            for child in token.children or []:
                if target := child.attrGet("href") or child.attrGet("src"):
                    self.links.append(target)

    def __str__(self):
        return self.path.name

    @property
    def anchors(self):
        """As GitHub makes them from the headings."""
        return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in self.headings}

    @property
    def python(self):
        return [block.code for block in self.blocks if block.language == "python"]

    @property
    def curl(self):
        """Each `curl` command, and each `printf` that writes a file for one, with its continuation lines."""
        shell = "\n".join(block.code for block in self.blocks if block.language in SHELLS)
        return re.findall(r"""^(?:curl|printf) (?:'[^']*'|"(?:\\.|[^"\\])*"|\\\n|\s#.*|[^\n])*""", shell, re.MULTILINE)

    @property
    def steps(self):
        """Each command after a `$` in a `console` block, with its continuation lines, and the output shown for it."""
        console = "".join(block.code for block in self.blocks if block.language == "console")
        pattern = r"^\$ ((?:'[^']*'|\\\n|[^\n])*)\n((?:(?!\$ ).*\n)*)"
        return [Step(*found) for found in re.findall(pattern, console, re.MULTILINE)]


PAGES = [Page(path) for path in [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]]


def page_called(name):
    return next(page for page in PAGES if str(page) == name)
