"""A mutation fuzzer for the readers. For a long run: python -m tests.massbalance.formats.fuzz FIRST_SEED COUNT"""

import copy
import io
import json
import random
import re
import sys
import zipfile
import zlib
from types import SimpleNamespace

import massbalance
from massbalance.formats import WRITERS
from massbalance.model import exact_json
from tests.massbalance.formats.support import SAMPLE_OPTIONS, TOWN, sample

TARGETS = [*SAMPLE_OPTIONS, "town_nodes.csv"]
_TOKEN = re.compile(rb"[\w.\x80-\xff]+|\s+|.", re.DOTALL)
_NASTY = [
    *(b"", b"0", b"-0", b"-1", b"1e999999", b"1e-999999", b"1e308", b"9" * 5000, b"NaN", b"inf", b"1,234", b"1.234"),
    *(
        b"null",
        b"true",
        b"[]",
        b"{}",
        b"[[]]",
        b'""',
        b'"\\ud800"',
        b'"\\u0000"',
        b"&#0;",
        b"&x;",
        b"\xc2\xb2",
        b"\xd9\xa3",
    ),
    *(
        b'"',
        b"'",
        b",",
        b";",
        b"\t",
        b"\r",
        b"\n",
        b"\0",
        b"\xff",
        b"<",
        b"]",
        b"x" * 300,
        b"id",
        b"geometry",
        b"in_cut",
    ),
    *(
        b"reverse_capacity",
        b"from_node_x",
        b"to_node_supply",
        b"ends",
        b"prime_ratio",
        b"mttr_hours",
        b"type",
        b"decimals",
        b"status",
        b"oneway",
        b"direction",
        b"standby",
        b"priority",
        b"from_valve",
        b"Total",
    ),
]
_VALUES = [
    None,
    True,
    0,
    -1,
    2.5,
    1e308,
    10**400,
    "",
    " ",
    "a",
    "1,234",
    "\0",
    "unlimited",
    "Point",
    [],
    {},
    [1, 2],
    [[], {}],
]
_VALUES += [[[1, 2], [3, 4]], ["a", None], {"a": [1]}]
_OPTIONS = [
    {"two_way": True},
    {"default_capacity": 1},
    {"decimals": 0},
    {"tolerance": 1},
    {"decimal_mark": ","},
    {"demands": "peak", "pumps": "curve"},
    {"default_capacity": "roads"},
    *[{}] * 10,
]


def mutated(data, dice):
    tokens = _TOKEN.findall(data)
    for _ in range(dice.choice([1, 1, 2, 5])):
        start = dice.randrange(len(tokens) + 1)
        other = dice.randrange(len(tokens) + 1)
        length, replacement = dice.choice(
            [
                *[(1, [dice.choice(_NASTY)])] * 4,
                (3, [dice.choice(_NASTY)]),
                (1, tokens[other : other + 1]),
                (0, tokens[other : other + dice.randint(1, 40)]),
                (dice.randint(1, 20), []),
                (0, [dice.randbytes(dice.randint(1, 4))]),
            ]
        )
        tokens[start : start + length] = replacement
    return b"".join(tokens)


def mutated_workbook(data, dice):
    """Mostly inside the archive, since a change to its bytes gets no further than a checksum."""
    if dice.random() < 0.1:
        return mutated(data, dice)
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(result, "w") as target:
        victim = dice.choice([*source.namelist(), *["xl/worksheets/sheet1.xml"] * 20])
        for name in source.namelist():
            target.writestr(name, mutated(source.read(name), dice) if name == victim else source.read(name))
    return result.getvalue()


def mutated_json(data, dice):
    """Mostly still JSON, so that the damage reaches the reader."""
    if dice.random() < 0.3:
        return mutated(data, dice)
    document = json.loads(data)
    for _ in range(dice.randint(1, 3)):
        parent, key = dice.choice(list(_slots(document)))
        if isinstance(parent, dict) and dice.random() < 0.4:
            key = dice.choice(_NASTY).decode(errors="replace")
        parent[key] = copy.deepcopy(dice.choice(_VALUES))
    return json.dumps(document).encode()


def _slots(value):
    for key in value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ():
        yield value, key
        yield from _slots(value[key])


def is_accepted(file, **options):
    """Raises unless the file gives a clean error, or a network that every writer can write."""
    try:
        network = massbalance.read(file, **options)
    except (massbalance.InvalidNetwork, massbalance.LimitExceeded) as error:
        exact_json.dumps([str(error), *(fault.as_dict() for fault in error.faults)])
        return False
    exact_json.dumps(network.warnings)
    snapshot = SimpleNamespace(
        header=network.header, nodes=network.node_records, edges=network.edge_records, valves=list
    )
    is_sampled = zlib.crc32(file + (options.get("nodes") or b"")) % 10 == 0  # GDAL is slow to start on a file.
    formats = [format for format in WRITERS if is_sampled or format not in ("gpkg", "shapefile")]
    written = {format: b"".join(massbalance.write(snapshot, format)) for format in formats}
    assert massbalance.read(written["json"]).to_dict() == network.to_dict()
    return True


def run(target, seeds):
    """How many of the mutants were accepted."""
    original, accepted = sample(target), 0
    mutate = {"xlsx": mutated_workbook, "json": mutated_json, "geojson": mutated_json}.get(
        target.split(".")[1], mutated
    )
    for seed in seeds:
        dice = random.Random(f"{target} {seed}")
        data = mutate(original, dice)
        try:
            if target in SAMPLE_OPTIONS:
                accepted += is_accepted(data, **SAMPLE_OPTIONS[target], **dice.choice(_OPTIONS))
            else:
                accepted += is_accepted(sample("town.csv"), nodes=data, **TOWN)
        except Exception as error:
            error.add_note(f"with seed {seed} of {target}")
            raise
    return accepted


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:])
    for name in TARGETS:
        print(f"{name}: {run(name, range(first, first + count))} of {count} accepted, the others refused cleanly")
