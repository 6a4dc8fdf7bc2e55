"""SVG built as a tree, so that a name can only ever be text."""

from xml.etree.ElementTree import Element, SubElement, tostring

from wcwidth import wcswidth

from cot_report.formats.grid import plain

INK, FAINT, RULE, PAPER = "#1f2933", "#5b6673", "#d9dee4", "#ffffff"
FONTS = "-apple-system, 'Segoe UI', Helvetica, Arial, Roboto, sans-serif"


def new_svg(width: float, height: float, description: str) -> Element:
    attributes = {"viewBox": f"0 0 {width:.0f} {height:.0f}", "role": "img", "aria-label": plain(description)}
    return Element("svg", attributes | {"font-family": FONTS, "fill": INK})


def add(parent: Element, tag: str, text: str | None = None, **attributes: str | float) -> Element:
    """`stroke_width` becomes `stroke-width`, and `class_` becomes `class`."""
    element = SubElement(parent, tag)
    for name, value in attributes.items():
        written = plain(value) if isinstance(value, str) else f"{round(value, 2):g}"
        element.set(name.rstrip("_").replace("_", "-"), written)
    element.text = text and plain(text)
    return element


def markup(element: Element) -> str:
    return tostring(element, encoding="unicode")


def text_width(text: str, size: float) -> float:
    """A generous guess, as the reader's font is unknown."""
    return 0.6 * size * wcswidth(plain(text))


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 1]}…"
