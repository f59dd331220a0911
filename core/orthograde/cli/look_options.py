"""Options that fade a saved look, for the commands that take one."""

from typing import TYPE_CHECKING

import click

from orthograde.cli.file_options import stacked

if TYPE_CHECKING:
    from orthograde.look.value import Look

look_options = stacked(
    click.option(
        "--strength",
        type=click.FloatRange(0, 1),
        default=1.0,
        metavar="0..1",
        help="How much of the look's colour change to use. Default: 1.",
    ),
    click.option(
        "--diffusion-amount",
        type=click.FloatRange(0, 1),
        default=1.0,
        metavar="0..1",
        help="How much of the look's diffusion to use. Default: 1.",
    ),
)


def faded(look: "Look", strength: float, diffusion_amount: float) -> "Look":
    return look.with_strength(strength).with_diffusion_amount(diffusion_amount)
