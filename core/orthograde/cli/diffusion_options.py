"""Options for learning a diffusion, in `diffusion` and along with the colour in `fit` and `match`."""

from typing import TYPE_CHECKING, Any

import click

from orthograde.cli.file_options import CROP, stacked
from orthograde.errors import OptionError

if TYPE_CHECKING:
    from orthograde.api.diffusion import LearntDiffusion
    from orthograde.api.footage import Footage
    from orthograde.media.spaces import Spaces

METHOD = click.Choice(["mixture", "bands"], case_sensitive=False)

diffusion_options = stacked(
    click.option(
        "--diffusion",
        type=METHOD,
        is_flag=False,
        flag_value="mixture",
        help="Match the reference's softness too. It must show the source's scene. On its own: mixture.",
    ),
    click.option(
        "--diffusion-amount",
        type=click.FloatRange(0, 1),
        metavar="0..1",
        help="How much of the diffusion to use. Default: 1.",
    ),
    click.option("--diffusion-crop", type=CROP, help="Measure the softness only in this box of the source."),
    click.option(
        "--diffusion-per-channel",
        is_flag=True,
        help="Measure the softness of R, G and B apart, for the red glow of halation.",
    ),
)


def requested_diffusion(
    values: dict[str, Any], source: "Footage", reference: "Footage", spaces: "Spaces"
) -> "LearntDiffusion | None":
    """Learn the diffusion that the values of `diffusion_options` ask for, if they ask for one."""
    amount, crop, per_channel = (values[f"diffusion_{key}"] for key in ("amount", "crop", "per_channel"))
    if values["diffusion"] is None:
        if amount is not None or crop or per_channel:
            raise OptionError("the --diffusion-... options adjust a diffusion. Add --diffusion to learn one.")
        return None

    from orthograde.api.diffusion import DiffusionOptions, learn_with_colour

    options = DiffusionOptions(values["diffusion"], per_channel, 1.0 if amount is None else amount)
    return learn_with_colour(source, reference, options, crop, spaces)
