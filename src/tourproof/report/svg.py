"""A matplotlib plot as part of a page: its text is text, and its marks carry their notes."""

import io
import re
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING
from xml.etree.ElementTree import Element, SubElement, fromstring

from tourproof.report.canvas import INK, NOTES, WIDE, Note, Size
from tourproof.report.markup import tag
from tourproof.report.wording import legible

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Draw = Callable[["Axes"], object]

_XLINK = "{http://www.w3.org/1999/xlink}href"
_SETTINGS = {
    "svg.fonttype": "none",
    "text.color": INK,
    "axes.labelsize": "small",
    "xtick.labelsize": "small",
    "ytick.labelsize": "small",
}
_TALL = 6.0
_SPARE_DIGITS = re.compile(r"(?<=\.\d\d)\d+")
_FONT_FAMILY = re.compile(r"font-family: [^;]*;? ?")


def picture(name: str, draw: Draw, size: Size) -> Element:
    """For a page. A wide one scrolls on a narrow screen, and does not shrink beyond reading."""
    root = svg(draw, size)
    root.attrib = {"viewBox": root.attrib["viewBox"], "role": "img", "aria-label": legible(name)}
    if size[0] < WIDE:
        return tag("figure", root)
    return tag("figure.scrolls.wide", root, _head(root) if size[1] > _TALL else None)


def _head(root: Element) -> Element:
    """A copy of the key and the times above the rows, which stays in view as the page scrolls."""
    top = min(float(each.attrib["y"]) for each in root.iterfind(".//clipPath/rect"))
    times = [
        each for each in root.iterfind(".//g[@class='xtick']//text") if float(each.get("y", "inf")) < top
    ]
    key = root.findall(".//g[@class='legend']")
    box = f"0 0 {root.attrib['viewBox'].split()[2]} {top - 1:g}"
    return tag("svg.head", *key, *times, viewBox=box, aria_hidden="true")


def svg(draw: Draw, size: Size) -> Element:
    from matplotlib import style
    from matplotlib.figure import Figure

    text = io.BytesIO()
    # The user's own style, which may be dark or ask for LaTeX, is not for this page.
    with style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # The browser sets the text, in fonts of its own.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        # Without pyplot, no window system is looked for.
        figure = Figure(figsize=size, layout="constrained")
        draw(figure.subplots())
        notes = _link_notes(figure)
        figure.savefig(text, format="svg", transparent=True)
    root = fromstring(text.getvalue())
    _simplify(root)
    for link in list(root.iter("a")):
        _put_note(link, notes[int(link.attrib["href"])])
    return root


def _link_notes(figure: "Figure") -> list[Note]:
    """A link is all that matplotlib lets a mark take into an SVG file, so each links to its note's number."""
    from matplotlib.collections import Collection

    notes: list[Note] = []
    for artist in figure.findobj(lambda artist: artist in NOTES):
        links = [str(len(notes) + at) for at in range(len(NOTES[artist]))]
        notes += NOTES[artist]
        if isinstance(artist, Collection):
            artist.set_urls(links)
        else:
            artist.set_url(links[0])
    return notes


def _simplify(root: Element) -> None:
    """No namespaces, no style sheet that would reach the whole page, and no ids that other plots have too."""
    for element in root.iter():
        element.tag, element.tail = element.tag.rpartition("}")[2], None
        if element.tag != "text":
            element.text = None
        if _XLINK in element.attrib:
            element.set("href", element.attrib.pop(_XLINK))
        if element.tag == "g" and (role := element.attrib.pop("id", "").partition("_")[0]) in (
            "legend",
            "xtick",
        ):
            element.set("class", role)
        for name in {"d", "x", "y"} & element.attrib.keys():
            element.set(name, " ".join(_SPARE_DIGITS.sub("", element.attrib[name]).split()))
        if element.tag == "text":
            element.set("style", _FONT_FAMILY.sub("", element.get("style", "")))
    for parent in list(root.iter()):
        parent[:] = [child for child in parent if child.tag not in ("metadata", "style")]


def _put_note(link: Element, note: Note) -> None:
    link.tag, link.attrib = "g", tag("g", data_vehicle=note.vehicle, data_stop=note.stop).attrib
    if note.lines:
        SubElement(link, "title").text = "\n".join(legible(line) for line in note.lines if line)
