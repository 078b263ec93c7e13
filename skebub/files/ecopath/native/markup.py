"""XML, within the limits on size and nesting, and with no entity expanded or fetched."""

import re
from xml.etree.ElementTree import Element, ParseError, TreeBuilder

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from skebub.base import limits
from skebub.base.errors import InputError
from skebub.files.disk.text import decode


def parse_xml(content: bytes, source: str) -> Element:
    parser = DefusedXMLParser(target=_BoundedTree(source), forbid_dtd=True)
    try:
        # An editor that changes the encoding leaves the declaration as it was.
        parser.feed(re.sub(r"^\s+(?=<)", "", decode(content, source)))
        root: Element = parser.close()
    except DefusedXmlException:
        raise InputError(
            f"{source}: declares a DOCTYPE or entities, which are never read; remove them"
        ) from None
    except ParseError as error:
        raise InputError(f"{source}: is damaged XML: {error}") from None
    return root


class _BoundedTree(TreeBuilder):
    def __init__(self, source: str) -> None:
        super().__init__()
        self._source = source
        self._depth = self._count = 0

    def start(self, tag: str, attributes: dict[str, str], /) -> Element:
        self._depth += 1
        self._count += 1 + len(attributes)
        if self._depth > limits.NESTING:
            raise InputError(f"{self._source}: is nested more than {limits.NESTING} deep")
        if self._count > limits.ELEMENTS:
            raise InputError(
                f"{self._source}: has more than the limit of {limits.ELEMENTS:,} elements"
            )
        return super().start(tag, attributes)

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(tag)
