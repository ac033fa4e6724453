"""The way from a file to a network: unpack, decode, detect, read, apply the options, review."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import IO, Any

from massbalance.formats import detection, json_document, review
from massbalance.formats.gas import gaslib
from massbalance.formats.gis import geojson_reader
from massbalance.formats.graphs import dimacs, graphml_reader
from massbalance.formats.options import ReadOptions
from massbalance.formats.roads import tntp
from massbalance.formats.syntax import code_pages
from massbalance.formats.syntax.packing import unpack
from massbalance.formats.syntax.text import to_utf8
from massbalance.formats.tables import csv_reader, xlsx
from massbalance.formats.water import epanet
from massbalance.model.builder import NetworkBuilder
from massbalance.model.errors import InvalidInput, InvalidNetwork, LimitExceeded
from massbalance.model.limits import DEFAULT_LIMITS, Limits
from massbalance.model.network import Network

File = str | os.PathLike[str] | bytes | IO[bytes]

_READERS: dict[str, Callable[[bytes, ReadOptions, NetworkBuilder], None]] = {
    "json": json_document.read,
    "csv": csv_reader.read,
    "xlsx": xlsx.read,
    "tntp": tntp.read,
    "dimacs": dimacs.read,
    "epanet": epanet.read,
    "gaslib": gaslib.read,
    "geojson": geojson_reader.read,
    "graphml": graphml_reader.read,
}
_NODE_FILE = "node file"


def read(file: File, *, nodes: File | None = None, limits: Limits = DEFAULT_LIMITS, **options: Any) -> Network:
    """Read a network from a path, bytes or a binary file, in any known format, plain or gzipped.

    `nodes` is a node table or a TNTP node file. `options` are the fields of ReadOptions, as values or as text.
    All that was assumed or skipped is in the network's `warnings`. Raises InvalidNetwork with every fault found,
    LimitExceeded, or OSError for a path that cannot be read.
    """
    chosen, builder = ReadOptions.parse(options), NetworkBuilder(limits)
    builder.describe({"name": chosen.name, "unit": chosen.unit, "decimals": chosen.decimals})
    try:
        format = _read_edges(file, chosen, builder)
        if nodes is not None:
            _read_nodes(nodes, chosen, builder)
    except InvalidInput as error:
        if not isinstance(error, InvalidNetwork | LimitExceeded):
            builder.raise_faults(*error.faults)
        raise
    builder.terminals.choose(chosen.sources or (), chosen.sinks or ())
    if format != "json" and not builder.terminals.hint:
        builder.terminals.hint = ", which the options sources and sinks, or a node table, can name"
    network = Network.from_builder(builder)
    review.warn_of_unreachable_sinks(network, builder)
    if format in ("csv", "xlsx", "geojson"):
        review.warn_of_doubtful_ids(network, builder)
    return replace(network, warnings=builder.warnings)


def _read_edges(file: File, options: ReadOptions, builder: NetworkBuilder) -> str:
    data = _content(file, options, builder)
    is_workbook = detection.is_workbook(data)
    format = options.format or ("xlsx" if is_workbook else detection.text_format(data))
    if is_workbook and format != "xlsx":
        raise InvalidNetwork(f"the file is a workbook or a zip archive, not {format}")
    for name in options.without_effect(format):
        builder.warn(f"options that mean nothing for {format} were ignored", name)
    _READERS[format](data, options, builder)
    return format


def _read_nodes(file: File, options: ReadOptions, builder: NetworkBuilder) -> None:
    try:
        data = _content(file, options, builder)
    except InvalidInput as error:
        raise type(error)(replace(fault, item=_NODE_FILE) for fault in error.faults) from None
    if detection.is_workbook(data):
        xlsx.read_nodes(data, options, builder, _NODE_FILE)
    elif tntp.is_node_file(data):
        tntp.read_node_file(data, builder, _NODE_FILE)
    else:
        csv_reader.read_nodes(data, options, builder, _NODE_FILE)


def _content(file: File, options: ReadOptions, builder: NetworkBuilder) -> bytes:
    """A workbook, or UTF-8 text."""
    if isinstance(file, str | os.PathLike):
        file = Path(file).read_bytes()
    data = bytes(file) if isinstance(file, bytes | bytearray | memoryview) else file.read()
    if not isinstance(data, bytes):
        raise TypeError("the file must be opened in binary mode")
    data = unpack(data, builder.limits)
    if detection.is_workbook(data):
        return data
    detection.refuse_other_files(data)
    data = to_utf8(data, options.encoding, partial(_guess_encoding, options, builder))
    if not data or data.isspace():
        raise InvalidNetwork("the file is empty")
    return data


def _guess_encoding(options: ReadOptions, builder: NetworkBuilder, data: bytes) -> str:
    # Programs write the network document, and JSON is UTF-8: there, other bytes are damage rather than a code page.
    if (options.format or detection.text_format(data.decode(errors="replace").encode())) == "json":
        return "utf-8"
    named = [*(options.sources or ()), *(options.sinks or ()), *options.columns.values()]
    return code_pages.guess(data, named, builder)
