"""Writes the reference part of docs/cli.md from the commands' own help: `python -m tests.system.cli_reference`."""

from typer.main import get_command

from flowmend.cli import app
from tests.harness import ROOT

PAGE = ROOT / "docs" / "cli.md"
MARK = "<!-- From here on, written by `python -m tests.system.cli_reference`. -->"
HEADER = ["| Parameter | Meaning |", "|---|---|"]


def commands(group=None, path="flowmend"):
    """Yield the full name of each command, and the command."""
    for name, command in (group or get_command(app)).commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{path} {name}")
        else:
            yield f"{path} {name}", command


def _spelling(parameter):
    if parameter.param_type_name == "argument":
        name = parameter.name.upper() + ("..." if parameter.nargs == -1 else "")
        return name if parameter.required else f"[{name}]"
    flags = " / ".join(parameter.opts + parameter.secondary_opts)
    return flags if parameter.is_flag else f"{flags} {parameter.metavar or parameter.name.upper()}"


def _row(parameter):
    notes = [(parameter.help or "").replace("|", r"\|")]
    if parameter.required and parameter.param_type_name == "option":
        notes.append("Required.")
    if parameter.default not in (None, False, (), "") and not parameter.required:
        notes.append(f"Default: `{parameter.default}`.")
    if parameter.envvar:
        notes.append(f"Also `{parameter.envvar}`.")
    return f"| `{_spelling(parameter)}` | {' '.join(notes).strip()} |"


def reference():
    """A section for each command. An option that an earlier command has explained is only named."""
    lines, explained_by = [], {}
    for name, command in commands():
        arguments = [_spelling(each) for each in command.params if each.param_type_name == "argument"]
        lines += [f"## {name}", "", f"`{' '.join([name, *arguments])}`: {' '.join(command.help.split())}", ""]
        rows, repeated = [], {}
        for parameter in command.params:
            row = _row(parameter)
            if parameter.param_type_name == "option" and explained_by.setdefault(row, name) != name:
                repeated.setdefault(explained_by[row], []).append(f"`{parameter.opts[0]}`")
            else:
                rows.append(row)
        lines += [*HEADER, *rows, ""] if rows else []
        for other, flags in repeated.items():
            lines += [f"As for [{other}](#{other.replace(' ', '-')}): {', '.join(flags)}.", ""]
    return "\n".join(lines)


def page():
    return f"{PAGE.read_text().partition(MARK)[0]}{MARK}\n\n{reference()}"


if __name__ == "__main__":
    PAGE.write_text(page())
