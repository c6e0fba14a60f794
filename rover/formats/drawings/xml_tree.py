"""XML as a tree without namespaces. A document type is refused, so no entity is ever expanded or fetched."""

import io
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from rover.formats.drawings.builder import DEEPEST_NESTING
from rover.formats.drawings.recognition import marked_encoding
from rover.geodesy.errors import RoverError

MOST_ELEMENTS = 5_000_000


def parse_xml(content: bytes) -> Element:
    depth = elements = 0
    try:
        # An editor that saves as UTF-16 leaves the declaration as it was, so the byte-order mark decides.
        is_wide = marked_encoding(content) == "utf-16"
        source = io.StringIO(content.decode("utf-16").lstrip()) if is_wide else io.BytesIO(content.lstrip())
        for event, element in iterparse(source, ("start", "end"), forbid_dtd=True):
            if event == "start":
                depth, elements = depth + 1, elements + 1
                if depth > DEEPEST_NESTING or elements > MOST_ELEMENTS:
                    limits = f"{MOST_ELEMENTS:,} elements, {DEEPEST_NESTING} deep".replace(",0", " 0")
                    raise RoverError(f"An XML file may have up to {limits}. Export only the site.")
            else:
                depth -= 1
                element.tag = element.tag.rpartition("}")[2]
                if element.attrib:
                    element.attrib = {key.rpartition("}")[2]: value for key, value in element.attrib.items()}
    except DefusedXmlException:
        raise RoverError(
            "The XML declares a document type, which could hide entities. Remove its <!DOCTYPE>."
        ) from None
    except RoverError:
        raise
    except (ParseError, ValueError, LookupError) as error:
        raise RoverError(
            f"The XML is damaged, cut short or not in its stated encoding ({error}). Export it again."
        ) from None
    root: Element = element
    return root


def text_of(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()
