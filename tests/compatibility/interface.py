"""A product's interface as a set of facts, each `subject | what it offers or requires`."""

import re
import subprocess
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families


def facts_of(site, checkout):
    """`site` serves the solved demo, and `checkout` has the manual."""
    with site.client() as client:
        description, metrics = client.get("/openapi.json").json(), client.get("/metrics").text
        pages = {path: client.get(path) for path in ("/", "/docs")}
    manual = "\n".join(page.read_text(encoding="utf-8") for page in sorted((checkout / "docs").rglob("*.md")))
    script = [site.program[0], "-P", "-X", "utf8", Path(__file__).with_name("signatures.py")]
    printed = subprocess.run(script, cwd=site.folder, env=site.environment(), capture_output=True, encoding="utf-8")
    assert printed.returncode == 0, printed.stderr
    return {
        *_route_facts(description),
        *(f"GET {path} | replies {page.status_code} {page.headers['Content-Type']}" for path, page in pages.items()),
        *_metric_facts(metrics),
        *_manual_facts(manual),
        *printed.stdout.splitlines(),
    }


def recorded_facts(release):
    return set((release / "interface.txt").read_text(encoding="utf-8").splitlines())


def broken_promises(recorded, today):
    """What is no longer offered, and what is newly required by something that was released."""
    subjects = {fact.partition(" | ")[0] for fact in recorded}
    lost = (fact for fact in recorded - today if " | requires " not in fact)
    imposed = (fact for fact in today - recorded if fact.partition(" | requires ")[0] in subjects)
    return sorted(f"no longer: {fact}" for fact in lost) + sorted(f"newly: {fact}" for fact in imposed)


def _route_facts(description):
    for path, operations in description["paths"].items():
        for method, operation in operations.items():
            yield from (f"{method.upper()} {path} | {fact}" for fact in _operation_facts(operation, description))


def _operation_facts(operation, description):
    yield f"is called {operation['operationId']}"
    yield f"is for the role {operation.get('x-role')}"
    for parameter in operation.get("parameters", []):
        name = f"{parameter['in']} {parameter['name']}"
        yield from (f"takes {field}" for field in _fields(parameter["schema"], description, name))
        if parameter.get("required"):
            yield f"requires {name}"
        if parameter["schema"].get("default"):
            yield f"has {name} = {parameter['schema']['default']} by default"
    for media_type, content in operation.get("requestBody", {}).get("content", {}).items():
        yield f"takes {media_type}"
        body = "form" if "form" in media_type else "body"
        yield from (f"takes {field}" for field in _fields(content.get("schema", {}), description, body))
    for status, reply in operation["responses"].items():
        yield f"replies {status}"
        for media_type, content in reply.get("content", {}).items() if status < "400" else ():
            yield f"replies {status} {media_type}"
            yield from (f"replies {field}" for field in _fields(content.get("schema", {}), description, "body"))


def _fields(schema, description, place):
    """Each field and each listed value, however the schemas are named and nested."""
    if "$ref" in schema:
        schema = description["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    yield place
    yield from (f"{place} = {value}" for value in _listed(schema))
    properties = schema.get("properties", {})
    for name, inner in properties.items():
        # The fields of an event or an analysis belong to its type.
        tags = _listed(properties.get("type", {})) if name != "type" else []
        for owner in [f"{place}({tag})" for tag in tags] or [place]:
            yield from _fields(inner, description, f"{owner}.{name}")
    if schema.get("items"):
        yield from _fields(schema["items"], description, f"{place}[]")
    for word in ("anyOf", "oneOf", "allOf"):
        for inner in schema.get(word, []):
            yield from _fields(inner, description, place)


def _listed(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum", [])


def _metric_facts(text):
    for family in text_string_to_metric_families(text):
        yield f"metric {family.name} | is a {family.type}"
        for sample in family.samples:
            yield f"metric {family.name} | has {sample.name} by {', '.join(sorted(sample.labels))}"
            if "le" in sample.labels:
                yield f"metric {family.name} | has a bucket up to {sample.labels['le']}"


def _manual_facts(manual):
    for name, default in re.findall(r"^\| `(FLOWMEND_\w+)` \| (.+?) \|", manual, re.MULTILINE):
        yield f"setting {name} | is by default {re.sub(r'^`(.+?)`.*', lambda code: code[1], default)}"
    for status, names in re.findall(r"^\| ([45]\d\d) \| (`.+?) \|", manual, re.MULTILINE):
        yield from (f"problem {name} | has the status {status}" for name in re.findall(r"`(.+?)`", names))
