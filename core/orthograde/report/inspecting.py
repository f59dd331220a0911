"""Describing a picture or a look, as JSON values and as text."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from orthograde.images.picture import Picture
from orthograde.look.edits import NO_EDITS, title
from orthograde.look.look import Look
from orthograde.look.record import Record
from orthograde.look.steps import Curves, Matrix, Power, Step
from orthograde.method import ipt, moments, paper, summary
from orthograde.method.modes import LEARNT
from orthograde.method.options import FitOptions
from orthograde.method.samples import sample
from orthograde.report.grain_plot import describe_grain, grain_frame


def picture_facts(picture: Picture) -> dict[str, Any]:
    """Return a picture's moments, as `paper` mode and as `style` mode see them."""
    samples = sample([picture], paper.SAMPLE_BUDGET)
    plain = [moments.measure(each.values, each.weights) for each in paper.histograms_of(samples, ipt.TO_IPT)]
    shouldered = summary.shouldered_moments(summary.summarise(sample([picture], summary.SAMPLE_BUDGET)))
    return {
        "width": picture.pixels.shape[1],
        "height": picture.pixels.shape[0],
        "space": picture.space,
        "moments": moments.by_channel("IPT", plain),
        "shouldered_moments": moments.by_channel("IPT", shouldered),
        "warnings": list(samples.warnings),
    }


def describe_picture(facts: Mapping[str, Any]) -> list[str]:
    return [
        f"{facts['width']} x {facts['height']}, {facts['space']}",
        *_moments_table("IPT", facts["moments"]),
        *_moments_table("Shouldered IPT", facts["shouldered_moments"]),
        *(f"Warning: {warning}" for warning in facts["warnings"]),
    ]


def options_used(record: Record) -> dict[str, Any]:
    """Leave out the lists of warnings, and what the look's mode ignores."""
    ignored = asdict(FitOptions()) if record.mode in LEARNT else {}
    return {
        key: value
        for key, value in record.options.items()
        if not (key in ignored or key.endswith("_warnings"))
    }


def describe_look(look: Look) -> list[str]:
    record = look.record
    lines = [f"Mode: {record.mode or 'not recorded'}"]
    for role, name, space in (
        ("Source", record.source, record.source_space),
        ("Reference", record.reference, record.reference_space),
    ):
        if name or space:
            lines.append(f"{role}: {', '.join(filter(None, (name, space)))}")
    if options := options_used(record):
        lines.append("Options: " + "; ".join(f"{key} {_plain(value)}" for key, value in options.items()))
    if look.view:
        lines.append(f"View: {look.view.name} on {look.view.display}")
    if edits := [
        f"{title(key)} {value:g}"
        for key, value in asdict(look.edits).items()
        if value != getattr(NO_EDITS, key)
    ]:
        lines.append(f"Edits: {'; '.join(edits)}")
    if look.diffusion:
        lines += ["", "Diffusion (sigma as a share of the frame's width, then R, G and B weights):"]
        for sigma, weights in zip(look.diffusion.sigmas, look.diffusion.weights, strict=True):
            lines.append(f"  {sigma:<10.3%}{_plain(weights)}")
    if look.grain:
        lines += ["", *describe_grain(look.grain, grain_frame(look))]
    lines += ["", "Steps, in linear Rec.709:" if look.steps else "No colour steps."]
    lines += [f"  {number:>2}  {_describe_step(step)}" for number, step in enumerate(look.steps, 1)]
    for role in ("source", "reference"):
        if isinstance(channels := record.moments.get(role), Mapping):
            lines += _moments_table(role.capitalize(), channels)
    return lines + [f"Warning: {warning}" for warning in look.warnings]


def _describe_step(step: Step) -> str:
    if isinstance(step, Matrix):
        rows = " | ".join(_plain(row) for row in step.matrix)
        return f"matrix {rows}" + (f", offset {_plain(step.offset)}" if any(step.offset) else "")
    if isinstance(step, Curves):
        return "curves, knots: " + ", ".join(
            str(len(curve.x)) if curve else "none" for curve in step.channels
        )
    if isinstance(step, Power):
        return f"power {step.exponent:.4g}"
    return "inverse shoulder" if step.inverse else "shoulder"


def _moments_table(title: str, channels: Mapping[str, Any]) -> list[str]:
    rows: list[tuple[str, ...]] = [(title, *moments.NAMES)]
    for name, values in channels.items():
        if isinstance(values, Mapping):  # a look file's record is free-form
            rows.append((f"  {name}", *(_plain(values.get(key)) for key in moments.Moments._fields)))
    return ["", *(f"{label:<16}" + "".join(f"{cell:>16}" for cell in cells) for label, *cells in rows)]


def _plain(value: Any) -> str:
    if isinstance(value, Mapping):
        return "(" + ", ".join(f"{key} {_plain(item)}" for key, item in value.items()) + ")"
    if isinstance(value, tuple):
        return " ".join(map(_plain, value))
    return f"{value:.4g}" if isinstance(value, float) else "-" if value is None else str(value)
