"""Prints what the library, the client and the command offer, a fact to a line.

It is a script that imports nothing of the tests, so that a release's own Python can run it too.
"""

import contextlib
import inspect
import io
import os
import re
import runpy
import sys
import typing

import flowmend
import flowmend.client
import massbalance
from flowmend.demo import demo_document

MEMBERS = {
    "Network": "from_dict to_dict warnings unit",
    "Flow": "max_flow prime_flow demand unserved edge_flows deliveries min_cut fail repair set_capacity apply what_if "
    "network snapshot",
    "Change": "max_flow previous_max_flow changed_edges removed_edges solve_seconds nodes_visited",
    "Cut": "capacity edges nodes sources sinks",
    "WhatIf": "change cut prime_flow unserved lost_delivery",
    "Fault": "detail field edge_id node_id line item",
    "InvalidInput": "faults",
}
"""Of the library's classes, as the manual lists them. The others serve the service, and may change."""
MADE_BY_THE_LIBRARY = (massbalance.Network, massbalance.Flow, massbalance.Change)

_HELP_ROW = re.compile(r"^│ (\*| {0,2}) *(--[\w-]+(?:,--?[\w-]+)*|\[?\w[\w-]*\]?) +(.*?) *│$", re.MULTILINE)


def call_facts(name, function):
    try:
        parameters = [each for each in inspect.signature(function).parameters.values() if each.name != "self"]
    except ValueError:  # An error class that leaves its arguments to Exception.
        return
    yield f"{name} | can be called"
    for position, each in enumerate(parameters, 1):
        if each.kind in (each.VAR_KEYWORD, each.VAR_POSITIONAL):
            yield f"{name} | takes any {'keyword' if each.kind == each.VAR_KEYWORD else 'further argument'}"
            continue
        if each.kind != each.KEYWORD_ONLY:
            yield f"{name} | takes {each.name} in position {position}"
        if each.kind != each.POSITIONAL_ONLY:
            yield f"{name} | takes {each.name} by name"
        if each.default is each.empty:
            yield f"{name} | requires {each.name}"
        elif isinstance(each.default, int | float | str | None):
            yield f"{name} | has {each.name}={each.default!r} by default"


def member_facts(name, thing, members):
    for member in members:
        if hasattr(thing, member):
            yield f"{name} | has {member}"
            if inspect.isroutine(value := getattr(thing, member)):
                yield from call_facts(f"{name}.{member}", value)


def record_facts(name, record):
    """The types of a client's reply, and the fields of the records inside it."""
    for field, hint in typing.get_type_hints(record).items():
        if not field.startswith("_"):
            inner = [each for each in (hint, *typing.get_args(hint)) if hasattr(each, "__struct_fields__")]
            if inner:
                yield from call_facts(f"{name}.{field}", inner[0])
                yield from record_facts(f"{name}.{field}", inner[0])
            else:
                yield f"{name} | holds {field} as {inspect.formatannotation(hint)}"


def python_facts():
    flow = massbalance.solve(massbalance.Network.from_dict(demo_document()))
    answer, fault = flow.what_if([{"type": "fail", "edge": "strait-north-2"}]), massbalance.Fault("is wrong")
    samples = [flow, flow.network, answer, answer.change, answer.cut, fault, massbalance.InvalidInput([fault])]
    for sample in samples:
        yield from member_facts(f"massbalance.{type(sample).__name__}", sample, MEMBERS[type(sample).__name__].split())

    job = flowmend.client.Job
    errors = [
        flowmend.Refused(404, "", ""),
        flowmend.Unreachable(""),
        flowmend.JobFailed(job),
        flowmend.StillWaiting(job),
    ]
    for error in errors:
        yield from member_facts(f"flowmend.client.{type(error).__name__}", error, vars(error))
    methods = [name for name in dir(flowmend.Client) if not name.startswith("_")]
    yield from member_facts("flowmend.client.Client", flowmend.Client, [*methods, "__enter__", "__exit__"])
    yield from member_facts("flowmend.client.Job", job, ["ended"])

    for module in (massbalance, flowmend, flowmend.client):
        public = {name: getattr(module, name) for name in module.__all__}
        for short_name, thing in public.items():
            name = f"{module.__name__}.{short_name}"
            yield f"{module.__name__} | exports {short_name}"
            if module is flowmend or not callable(thing):
                continue
            if thing not in MADE_BY_THE_LIBRARY:
                yield from call_facts(name, thing)
            if hasattr(thing, "__struct_fields__"):
                yield from record_facts(name, thing)
            for base in getattr(thing, "__mro__", ())[1:-1]:
                if base in public.values() or base in (ValueError, Exception):
                    yield f"{name} | is a kind of {base.__name__}"


def help_of(words):
    """What `python -m flowmend WORDS --help` prints. A process for each command would take ten seconds longer."""
    sys.argv[1:] = [*words, "--help"]
    with contextlib.redirect_stdout(io.StringIO()) as output, contextlib.suppress(SystemExit):
        runpy.run_module("flowmend", run_name="__main__")
    return re.sub(r"\x1b\[[0-9;]*m", "", output.getvalue())


def command_facts(*words):
    name = " ".join(["flowmend", *words])
    for panel in help_of(words).split("╭─ ")[1:]:
        for position, (required, spelling, rest) in enumerate(_HELP_ROW.findall(panel), 1):
            if spelling.startswith("--"):
                yield from flag_facts(name, spelling, rest)
            elif panel.startswith("Arguments"):
                spelling = f"argument {position}"
                yield f"{name} | takes {spelling}"
            else:
                yield f"{name} | has the command {spelling}"
                yield from command_facts(*words, spelling)
            if required == "*":
                yield f"{name} | requires {spelling}"


def flag_facts(command, spelling, description):
    for flag in spelling.split(","):
        yield f"{command} | takes {flag} {'alone' if '<bool>' in description else 'with a value'}"
        for note, value in re.findall(r"\[(default|env var): ([^\]]*)\]", description):
            yield f"{command} | takes {flag} with the {note} {value}"
        for choices in re.findall(r"^<(\w+(?:\|\w+)+)>", description):
            yield from (f"{command} | takes {flag} {choice}" for choice in choices.split("|"))


if __name__ == "__main__":
    os.environ["COLUMNS"] = os.environ["TERMINAL_WIDTH"] = "1000"  # So that each row of the help is one line.
    print(*python_facts(), *command_facts(), sep="\n")
