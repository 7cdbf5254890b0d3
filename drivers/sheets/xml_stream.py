"""Walking through XML of any size, in little memory."""

import re
from collections.abc import Collection, Iterator
from gettext import gettext as _
from itertools import count
from typing import IO
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser

from drivers.errors import DriverError

_BLOCK = 1 << 16
MAX_ELEMENT_BYTES = 16 << 20


def local(name: str) -> str:
    """A tag without its namespace."""
    return name.rpartition("}")[2]


class _Harvest:
    def __init__(self, tags: Collection[str], holders: Collection[str]) -> None:
        self._tags, self._holders = tags, holders
        self.waiting = 0  # the bytes that have been read since an element was last let go

    def take(self, parent: Element, holder: Element, is_complete: bool) -> Iterator[tuple[Element, Element]]:
        """While the parser is inside an element, all its children but the last are complete."""
        if parent.tag in self._holders:
            holder = parent
        complete = parent[:] if is_complete else parent[:-1]
        del parent[: len(complete)]
        for child in complete:
            self.waiting = 0
            if child.tag in self._tags:
                yield holder, child
            elif len(child):
                yield from self.take(child, holder, True)
        if len(parent) and parent[0].tag not in self._tags:
            yield from self.take(parent[0], holder, False)


class PlainRows:
    """Nearly all rows are written in one plain way, and are read several times quicker as text than as XML.

    Each run of them is set aside, and the parser meets an element with the tag `TAG` in its place.
    """

    TAG = "{fieldkit}rows"

    def __init__(self, row: bytes, declarations: Collection[bytes]) -> None:
        """`row` is the pattern of one. It holds only in a file that has all these `declarations` of namespaces."""
        self._pattern, self._declarations = re.compile(b"(?:%b)++" % row), declarations
        self._runs: dict[str, bytes] = {}
        self._numbers = count()

    def suits(self, start: bytes) -> bool:
        is_utf8 = not re.match(rb"[^>]*encoding=.(?!utf-8)", start, re.IGNORECASE)
        return is_utf8 and all(declaration in start for declaration in self._declarations)

    def set_aside(self, block: bytes) -> bytes:
        def stand_in(run: re.Match[bytes]) -> bytes:
            number = next(self._numbers)
            self._runs[str(number)] = run[0]
            return b'<rows xmlns="fieldkit" n="%d"/>' % number

        return self._pattern.sub(stand_in, block)

    def text(self, stand_in: Element) -> str:
        return self._runs.pop(stand_in.attrib["n"]).decode()


def elements(
    file: str, stream: IO[bytes], tags: Collection[str], holders: Collection[str] = (), plain: PlainRows | None = None
) -> Iterator[tuple[Element, Element]]:
    """Each element with one of the tags, whole, after the nearest of the `holders` that it lies in.

    The tree is built in C and pruned as it grows, which is several times quicker than `iterparse`.
    """
    builder, harvest = TreeBuilder(), _Harvest({*tags, PlainRows.TAG}, holders)
    root = builder.start("file", {})
    parser, block = XMLParser(target=builder), stream.read(_BLOCK).lstrip()
    if b"<!ENTITY" in block:
        raise DriverError(_("{file} defines XML entities, which no spreadsheet writes.").format(file=file))
    plain = plain if plain and plain.suits(block) else None
    while block:
        parser.feed(plain.set_aside(block) if plain else block)
        harvest.waiting += len(block)
        yield from harvest.take(root, root, False)
        if harvest.waiting > MAX_ELEMENT_BYTES:
            message = _("{file} has a row or a cell that is past the limit of 16 MB. Shorten it.")
            raise DriverError(message.format(file=file))
        block = stream.read(_BLOCK)
    parser.close()
    yield from harvest.take(root, root, True)
