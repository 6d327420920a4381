"""A Result as a notebook shows it. Notebooks may drop scripts and style sheets, so this has neither."""

import base64
from functools import partial
from xml.etree.ElementTree import Element, tostring

from tourproof.report import headline
from tourproof.report.canvas import Size
from tourproof.report.costs import costs_size, plot_costs
from tourproof.report.markup import table, tag, to_html
from tourproof.report.outcome import Solved, outcome_of
from tourproof.report.route_map import MAP_SIZE, plot_routes
from tourproof.report.svg import Draw, svg
from tourproof.report.timeline import plot_timeline, timeline_size
from tourproof.report.wording import Units


def notebook_html(result: Solved) -> str:
    outcome = outcome_of(result)
    names, values, _ = zip(*headline.figures(outcome), strict=True)
    figures = table([*names, "Formulation"], [[*values, outcome.formulation]])
    for cell in (*figures.iter("th"), *figures.iter("td")):
        cell.set("style", "padding: 0.3em 0.7em; text-align: right")
    title = f"{outcome.problem.label}: " if outcome.problem.label else ""
    images = []
    if outcome.itineraries and outcome.problem.travel.coordinates:
        images.append(_image("Map", partial(plot_routes, outcome), MAP_SIZE))
    if outcome.verdict and outcome.verdict.costs:
        images.append(_image("Costs", partial(plot_costs, outcome), costs_size(outcome)))
    if outcome.itineraries and outcome.has_times:
        timeline = _image("Timeline", partial(plot_timeline, outcome), timeline_size(outcome))
        images += [
            tag("div", timeline, style="max-height: 32em; overflow: auto"),
            tag("small", Units(outcome).note),
        ]
    view = tag(
        # The classes keep MathJax from reading a formula between a label's dollar signs.
        "div.tex2jax_ignore.mathjax_ignore",
        tag("p", tag("b", f"{title}{outcome.status}. "), headline.meaning(outcome)),
        figures,
        *(tag("p", "⚠ ", each) for each in (*headline.alarms(outcome), *outcome.warnings)),
        *images,
    )
    return to_html(view)


def _image(name: str, draw: Draw, size: Size) -> Element:
    root = svg(draw, size)
    for parent in list(root.iter("g")):  # An image shows no notes.
        parent[:] = [child for child in parent if child.tag != "title"]
    root.attrib |= {
        "xmlns": "http://www.w3.org/2000/svg",
        "style": "background: white; font-family: sans-serif",
    }
    source = f"data:image/svg+xml;base64,{base64.b64encode(tostring(root)).decode()}"
    return tag(
        "img", src=source, alt=name, width=round(80 * size[0]), style="max-width: 100%; vertical-align: top"
    )
