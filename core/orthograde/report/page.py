"""A match as one HTML page, with no scripts and nothing to fetch."""

import base64
import io
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np
from PIL import Image

from orthograde.look.look import Look
from orthograde.method import moments, summary
from orthograde.method.samples import Samples
from orthograde.report import charts
from orthograde.report.grain_plot import grain_panels
from orthograde.report.inspecting import options_used
from orthograde.report.kernel_plot import diffusion_panels
from orthograde.report.look_plot import curves_chart

_COLOURS = {"Source": "#8d93a1", "Reference": "#f2b84b", "Result": "#5cc8ff"}
_CHART_SIZE = (420, 300)
_STOPS = range(-8, 9, 4)

_STYLE = f"""
body {{ background: {charts.BACKGROUND}; color: {charts.TEXT}; font: 15px/1.45 system-ui, sans-serif;
  max-width: 1760px; margin: 0 auto; padding: 12px 24px 40px; overflow-wrap: anywhere }}
h1 {{ font-size: 22px; margin-bottom: 4px }}
h2 {{ font-size: 17px; margin: 28px 0 8px }}
p, figcaption, th {{ color: #a3a8b4 }}
b {{ color: {charts.TEXT} }}
.row {{ display: grid; gap: 12px; grid-template-columns: repeat(auto-fit, minmax(280px, 1fr)) }}
figure {{ margin: 0; position: relative }}
img {{ display: block; width: 100% }}
.chart img {{ max-width: 560px }}
figcaption {{ padding-top: 4px }}
.before {{ position: absolute; top: 0; opacity: 0 }}
.before:hover, .before:focus {{ opacity: 1 }}
.warnings {{ background: #3a2f14; color: #ffdf9a; border-left: 4px solid #f2b84b; padding: 10px 32px }}
table {{ border-collapse: collapse; background: {charts.PANEL}; width: 100%; font-size: 14px }}
td, th {{ padding: 5px 10px; border-bottom: 1px solid {charts.GRID}; text-align: left; font-weight: normal }}
.numbers td, .numbers thead th + th {{ text-align: right; white-space: nowrap }}
.numbers th, .facts th {{ white-space: nowrap }}
.facts {{ width: auto }}
"""


@dataclass(frozen=True)
class Side:
    """One of source, reference and result: a frame to show, and colours from all that was measured."""

    image: Image.Image
    caption: str
    samples: Samples


def report_page(look: Look, source: Side, reference: Side, result: Side, shown_as: str) -> str:
    """Return the page. `shown_as` is a sentence on how the pictures were prepared for the screen."""
    sides = {"Source": source, "Reference": reference, "Result": result}
    title = f"{look.record.source or 'An array'} matched to {look.record.reference or 'an array'}"
    before = image_tag(
        source.image, "The source, in the result's place", "JPEG", 'class="before" tabindex="0"'
    )
    pictures = (
        f"<figure>{image_tag(side.image, name, 'JPEG')}{before if side is result else ''}"
        f"<figcaption><b>{name}</b> <bdi>{escape(side.caption)}</bdi></figcaption></figure>"
        for name, side in sides.items()
    )
    histograms = [
        (f"{name} histogram", _histogram(sides, channel))
        for channel, name in enumerate(("Red", "Green", "Blue"))
    ]
    curves = ("Curves: what the look does to greys", curves_chart(look, _CHART_SIZE))
    diffusion, grain = diffusion_panels(look), grain_panels(look)
    parts = [
        head(title),
        _warnings(look.warnings),
        f"<h2>Pictures</h2><p>{escape(shown_as)} Point at the result to see the source in its place.</p>",
        _row(pictures),
        "<h2>Curves and histograms</h2>",
        _charts([curves, *histograms]),
        f"<h2>Diffusion</h2>{_charts(diffusion)}" if diffusion else "",
        f"<h2>Grain</h2>{_charts(grain)}" if grain else "",
        "<h2>Moments</h2><p>The source is before the match, and the result is after it. They are measured in "
        "IPT, with highlights counted in stops and the brightest 0.1% left out.</p>",
        _row(_moment_tables(sides)),
        "<h2>How the look was made</h2>",
        _facts(look),
        "</body></html>\n",
    ]
    return "\n".join(filter(None, parts))


def head(title: str, style: str = "") -> str:
    """Return the start of a page, down to its heading."""
    lines = [
        '<!DOCTYPE html>\n<html lang="en-GB"><head><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        '<meta http-equiv="Content-Security-Policy" '
        "content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">",
        f"<title>OrthoGrade: {escape(title)}</title><style>{_STYLE}{style}</style></head><body>",
        f"<h1>{escape(title)}</h1>",
    ]
    return "\n".join(lines)


def _warnings(warnings: Sequence[str]) -> str:
    if not warnings:
        return "<p>The fit gave no warnings.</p>"
    items = "".join(f"<li>{escape(warning)}</li>" for warning in warnings)
    return f'<h2>Warnings</h2><ul class="warnings">{items}</ul>'


def _histogram(sides: Mapping[str, Side], channel: int) -> Image.Image:
    edges = np.linspace(_STOPS[0], _STOPS[-1], 49)
    lines = []
    for name, side in sides.items():
        stops = np.log2(np.maximum(side.samples.colours[:, channel], 1e-9) / charts.MIDDLE_GREY)
        shares, _ = np.histogram(np.clip(stops, edges[0], edges[-1]), edges, weights=side.samples.weights)
        lines.append(charts.Line((edges[:-1] + edges[1:]) / 2, 100 * shares, _COLOURS[name], name))
    tick = int(max(line.y.max() for line in lines) / 4) + 1
    across = charts.Axis("Stops from middle grey", _STOPS)
    return charts.line_chart(lines, across, charts.Axis("% of pixels", range(0, 5 * tick, tick)), _CHART_SIZE)


def _moment_tables(sides: Mapping[str, Side]) -> Iterable[str]:
    measured = [summary.shouldered_moments(summary.summarise(side.samples)) for side in sides.values()]
    for channel, title in enumerate(("I: intensity", "P: green to red", "T: blue to yellow")):
        head = "".join(f"<th>{name}</th>" for name in (f"<b>{title}</b>", *sides))
        rows = ""
        for index, name in enumerate(moments.NAMES):
            values = (each[channel][index] for each in measured)
            cells = "".join("<td>none</td>" if value is None else f"<td>{value:.3g}</td>" for value in values)
            rows += f"<tr><th>{name.capitalize()}</th>{cells}</tr>"
        yield f'<table class="numbers"><thead><tr>{head}</tr></thead><tbody>{rows}</tbody></table>'


def _facts(look: Look) -> str:
    record = look.record
    facts = {
        "mode": record.mode,
        "source_space": record.source_space,
        "reference_space": record.reference_space,
        **options_used(record),
    }
    rows = "".join(
        f"<tr><th>{escape(name.replace('_', ' ').capitalize())}</th><td>{escape(_plain(value))}</td></tr>"
        for name, value in facts.items()
        if value is not None
    )
    return f'<table class="facts">{rows}</table>'


def _plain(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return ", ".join(map(str, value)) if isinstance(value, tuple) else str(value)


def _charts(panels: Iterable[tuple[str, Image.Image]]) -> str:
    return _row(
        f'<figure class="chart">{image_tag(image, caption, "PNG")}'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
        for caption, image in panels
    )


def _row(cells: Iterable[str]) -> str:
    return f'<div class="row">{"".join(cells)}</div>'


def image_tag(image: Image.Image, description: str, file_format: str, attributes: str = "") -> str:
    file = io.BytesIO()
    image.save(file, file_format, quality=92, subsampling=0)
    data = base64.b64encode(file.getvalue()).decode()
    return (
        f'<img {attributes} alt="{escape(description)}" src="data:image/{file_format.lower()};base64,{data}">'
    )
