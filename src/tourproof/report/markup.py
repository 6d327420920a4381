"""HTML is built as a tree and never by joining strings, so a label cannot become markup."""

import base64
import hashlib
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, version
from importlib.resources import files
from xml.etree.ElementTree import Element, tostring

from tourproof.report.wording import legible

Content = Element | str | None


def tag(name: str, *contents: Content, **attributes: object) -> Element:
    """`name` may carry classes, as in "div.card.wide". None is left out, as content and as an attribute."""
    name, *classes = name.split(".")
    given = {
        key.replace("_", "-"): legible(str(each)) for key, each in attributes.items() if each is not None
    }
    element = Element(name, given | ({"class": " ".join(classes)} if classes else {}))
    for content in contents:
        if isinstance(content, Element):
            element.append(content)
        elif content and len(element):
            element[-1].tail = (element[-1].tail or "") + legible(content)
        elif content:
            element.text = (element.text or "") + legible(content)
    return element


def card(heading: str, *contents: Content, note: str = "") -> Element:
    return tag("section.card", tag("h2", heading), tag("p.note", note) if note else None, *contents)


def tile(name: str, value: str, detail: str = "") -> Element:
    return tag("div.tile", tag("dt", name), tag("dd", value), tag("dd.note", detail) if detail else None)


def notices(kind: str, sentences: Sequence[str]) -> Element | None:
    return tag(f"ul.notices.{kind}", *(tag("li", each) for each in sentences)) if sentences else None


def facts(pairs: Mapping[str, str]) -> Element:
    return tag("dl.facts", *(tag("div", tag("dt", name), tag("dd", fact)) for name, fact in pairs.items()))


def table(headings: Sequence[str], rows: Iterable[Sequence[Content]], numeric: Iterable[str] = ()) -> Element:
    """Columns that are empty throughout are left out."""
    rows, numeric = list(rows), set(numeric)
    shown = [at for at in range(len(headings)) if any(row[at] not in (None, "") for row in rows)]
    kinds = {at: ".number" if headings[at] in numeric else "" for at in shown}
    head = tag("tr", *(tag(f"th{kinds[at]}", headings[at], scope="col") for at in shown))
    body = (tag("tr", *(tag(f"td{kinds[at]}", row[at]) for at in shown)) for row in rows)
    return tag("div.scrolls", tag("table", tag("thead", head), tag("tbody", *body)))


def to_html(element: Element) -> str:
    return tostring(element, encoding="unicode", method="html")


def document(title: str, *contents: Content) -> str:
    """A whole page. Its policy lets the browser load nothing, and run no script but ours."""
    style, script = Element("style"), Element("script")
    style.text, script.text = (
        files(__package__).joinpath(f"page.{end}").read_text("utf-8") for end in ("css", "js")
    )
    digest = base64.b64encode(hashlib.sha256(script.text.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=policy),
        Element("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("link", rel="icon", href="data:,"),
        tag("title", f"{title} · tourproof"),
        style,
    )
    footer = tag("footer.note", f"Made by {_release()}.")
    body = tag("body", tag("main", *contents, footer), script)
    return f"<!DOCTYPE html>\n{to_html(tag('html', head, body, lang='en'))}\n"


def _release() -> str:
    with suppress(PackageNotFoundError):
        return f"tourproof {version('tourproof')}"
    return "tourproof"
