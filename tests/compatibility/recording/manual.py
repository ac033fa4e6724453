"""Copying the programs out of the release's manual, with what they answer."""

import json
import re

from tests.compatibility.comparing import ANY
from tests.compatibility.exchanges import decode, encode
from tests.compatibility.programs import ON_A_DATABASE, figures, run, start_afresh
from tests.compatibility.recording.session import settled

_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(
    r"^(?:\$ )?((?:curl|flowmend) (?:'[^']*'|[^\n])*)\n((?:(?!\$ |curl |flowmend ).*\n)*)", re.MULTILINE
)
_FIGURES_IN_COMMENT = re.compile(r"  # ([\d. ]+)$", re.MULTILINE)
_ENDINGS = {"flowmend watch demo": " --after 0 --count 3"}
"""What is added to a command that would never end."""


_ALSO_AS_JSON = ("flowmend status demo", "flowmend solve city.inp --velocity 1.5")
"""Their JSON is their own. That of the other commands is a reply of the API."""


def programs_of(text):
    blocks = _BLOCK.findall(text)
    if python := "".join(code for language, code in blocks if language == "python"):
        yield "python", python, figures(" ".join(_FIGURES_IN_COMMENT.findall(python)))
    for language, code in blocks:
        if language != "python" and "export FLOWMEND_" not in code:  # That block needs other machines.
            for line, shown in _COMMAND.findall(code):
                yield "sh", f"{line}{_ENDINGS.get(line, '')}\n", figures(shown) if language == "console" else []
                if line in _ALSO_AS_JSON:
                    yield "sh", f"{line} --json\n", []


def record_manual(site, checkout):
    """The text of `manual.toml`."""
    lines = []
    for page in [checkout / "README.md", *sorted((checkout / "docs").glob("*.md"))]:
        start_afresh(site)
        for language, code, shown in programs_of(page.read_text(encoding="utf-8")):
            lines += [f"[[{page.stem}]]", f'language = "{language}"', f"code = '''\n{code}'''"]
            if shown:
                lines.append(f"figures = {json.dumps(shown)}")
            if page.stem != ON_A_DATABASE:
                printed = run(site, {"language": language, "code": code})
                if printed.startswith("{"):
                    lines.append(f"reply = '''{encode(_lasting_part(code, decode(printed))).decode()}'''")
            lines.append("")
    return "\n".join(lines)


def _lasting_part(code, reply):
    if "job" in reply and "Prefer: wait" not in code:  # The first solve may or may not have ended.
        return {field: reply[field] for field in ("name", "node_count", "edge_count")}
    if "changed_since" in code:  # Which rows change depends on the maximum flow that was found.
        return reply | {"items": ANY}
    return settled(reply)
