"""XML as a stream of small elements that know their line. Namespaces are dropped.

A DOCTYPE that only names a DTD is passed over. One that declares anything, such as entities, is refused.
"""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from massbalance.model.errors import Fault, InvalidNetwork, LimitExceeded
from massbalance.model.limits import Limits

_NAMED_DTD = re.compile(
    rb"""(?:<\?[^>]*+>|<!--(?:[^-]|-(?!->))*+-->|\s++)*+(<!DOCTYPE(?:[^\[>"']++|"[^"]*+"|'[^']*+')*+>)"""
)
_CHUNK_LENGTH = 1 << 18
_MAX_CHUNKS_WITHOUT_TAG = 32
"""Expat scans an unfinished tag or comment again with each chunk, so a huge one would take quadratic time."""


@dataclass(slots=True)
class Element:
    tag: str
    attributes: dict[str, str]
    line: int
    parent: "Element | None"
    is_wanted: bool = False
    children: list["Element"] = field(default_factory=list)
    """Of a wanted element: its children that are not wanted themselves, without theirs."""
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(self.pieces).strip()


def elements(data: bytes, root: str, wanted: Callable[[str, str], bool], limits: Limits) -> Iterator[Element]:
    """The elements that are `wanted`, judged by their tag and their parent's, each as soon as it has ended."""
    document = data.lstrip()
    parser = DefusedExpatParser(forbid_dtd=True)
    lines_before = data.count(b"\n", 0, len(data) - len(document))
    if found := _NAMED_DTD.match(document):
        document = document[: found.start(1)] + b"\n" * found[1].count(b"\n") + document[found.end(1) :]
    collector = _Collector(root, wanted, limits, lambda: lines_before + (parser.getLineNumber() or 0))
    parser.setContentHandler(collector)
    text = io.TextIOWrapper(io.BytesIO(document), "utf-8")  # Given text, expat ignores the declared encoding.
    try:
        while chunk := text.read(_CHUNK_LENGTH):
            collector.chunks_without_tag += 1
            if collector.chunks_without_tag > _MAX_CHUNKS_WITHOUT_TAG:
                limit = _MAX_CHUNKS_WITHOUT_TAG * _CHUNK_LENGTH
                raise LimitExceeded(f"an XML tag or comment is longer than the limit of {limit} characters")
            parser.feed(chunk)
            yield from collector.take()
        parser.close()
    except DefusedXmlException:
        raise InvalidNetwork("the XML has a DOCTYPE with declarations, which could be entities; remove it") from None
    except SAXParseException as error:
        line = lines_before + (error.getLineNumber() or 1)
        raise InvalidNetwork(Fault(f"the text is not valid XML: {error.getMessage()}", line=line)) from None
    yield from collector.take()


class _Collector(ContentHandler):
    def __init__(self, root: str, wanted: Callable[[str, str], bool], limits: Limits, line: Callable[[], int]) -> None:
        super().__init__()
        self._root, self._wanted, self._limits, self._line = root, wanted, limits, line
        self._open: list[Element] = []
        self._ended: list[Element] = []
        self.chunks_without_tag = 0

    def take(self) -> list[Element]:
        ended, self._ended = self._ended, []
        return ended

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        self.chunks_without_tag = 0
        parent = self._open[-1] if self._open else None
        element = Element(name.rpartition(":")[2], dict(attrs.items()), self._line(), parent)
        if parent is None:
            if element.tag != self._root:
                raise InvalidNetwork(
                    Fault(f"the XML starts with <{element.tag[:80]}>, not <{self._root}>", line=element.line)
                )
        elif self._wanted(element.tag, parent.tag):
            element.is_wanted = True
        elif parent.is_wanted:
            parent.children.append(element)
            if len(parent.children) > self._limits.max_columns:
                raise LimitExceeded(
                    Fault(f"an element has more than the limit of {self._limits.max_columns} values", line=parent.line)
                )
        self._open.append(element)
        if len(self._open) > self._limits.max_nesting:
            raise LimitExceeded(
                Fault(
                    f"the XML is nested deeper than the limit of {self._limits.max_nesting} levels", line=element.line
                )
            )

    def endElement(self, name: str) -> None:
        element = self._open.pop()
        if element.is_wanted:
            self._ended.append(element)

    def characters(self, content: str) -> None:
        self.chunks_without_tag = 0
        element = self._open[-1]
        if element.pieces or not content.isspace():
            element.pieces.append(content)
