"""The arguments and options that `fit` and `match` share."""

import click

from orthograde.cli.diffusion_options import diffusion_options
from orthograde.cli.file_options import CROP, ignore_alpha_option, source_space_option, stacked
from orthograde.method.modes import MODES


def _moment_counts(context: click.Context, _: click.Parameter, text: str | None) -> tuple[int, ...] | None:
    if text is None:
        return None
    counts = [count.strip() for count in text.split(",")]
    if len(counts) not in (1, 3) or not set(counts) <= set("01234"):
        raise click.BadParameter(f"{text!r} is not one or three numbers from 0 to 4, as in 4,2,2.", context)
    return tuple(map(int, counts)) * (3 // len(counts))


fit_options = stacked(
    click.argument("source"),
    click.argument("references", metavar="REFERENCE...", nargs=-1, required=True),
    click.option(
        "--mode",
        type=click.Choice(list(MODES), case_sensitive=False),
        default="style",
        help="style (default): any two pictures, safe for HDR. shot: one scene, framed differently. "
        "aligned: one frame, before and after a grade. paper: the published method, with no limits.",
    ),
    click.option(
        "--strength",
        type=click.FloatRange(0, 1),
        default=1.0,
        metavar="0..1",
        help="How much of the match to use. Default: 1.",
    ),
    click.option(
        "--moments",
        metavar="N,N,N",
        callback=_moment_counts,
        help="How many of mean, variance, skewness and ortho-kurtosis to match on each channel. "
        "Default: 4,2,2 in IPT and 4,4,4 in RGB.",
    ),
    click.option(
        "--basis",
        type=click.Choice(["ipt", "rgb"], case_sensitive=False),
        default="ipt",
        help="The channels whose moments are matched. Default: ipt.",
    ),
    click.option(
        "--grey-world/--no-grey-world", default=True, help="Match the white balance first. Default: on."
    ),
    source_space_option,
    click.option("--reference-space", metavar="NAME", help="The reference's space. Default: from the file."),
    click.option(
        "--source-mask",
        metavar="MASK",
        help="Measure only this: a file or sequence, FILE:CHANNEL, a channel, or 'alpha'. Greys are weights.",
    ),
    click.option("--reference-mask", metavar="MASK", help="The same, for the reference."),
    click.option("--source-crop", type=CROP, help="Measure only this box, in pixels from the top left."),
    click.option("--reference-crop", type=CROP, help="The same, for the reference."),
    click.option(
        "--source-frames",
        metavar="RANGE",
        help="The frames of a shot to pool, or one hero frame. Default: some from across the shot.",
    ),
    click.option("--reference-frames", metavar="RANGE", help="The same, for the reference."),
    click.option(
        "--key-frames",
        metavar="RANGE",
        help="For light that changes: fit a look on each of these frames, and dissolve between them.",
    ),
    ignore_alpha_option,
    click.option(
        "--view", metavar="NAME", help="Match the source, as seen through this OCIO view, to a graded still."
    ),
    click.option(
        "--display",
        metavar="NAME",
        help="The display that the still was graded on. Default: the config's first.",
    ),
    diffusion_options,
    click.option(
        "--report",
        metavar="OUT.html",
        help="Also write a web page on the match: pictures, curves, moments and warnings.",
    ),
)
