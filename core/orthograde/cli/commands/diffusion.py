"""orthograde diffusion"""

from typing import TYPE_CHECKING

import click

from orthograde.cli import file_options as files
from orthograde.cli.diffusion_options import METHOD
from orthograde.cli.messages import say, warn
from orthograde.errors import OptionError

if TYPE_CHECKING:
    from orthograde.media.spaces import Spaces


@click.command("diffusion")
@click.argument("sharp")
@click.argument("diffused")
@click.option("-o", "--output", required=True, metavar="LOOK.json", help="The look file to write.")
@click.option(
    "--method",
    type=METHOD,
    default="mixture",
    help="mixture (default): never rings, and reaches wide halos. bands: the published method.",
)
@click.option("--per-channel", is_flag=True, help="Measure R, G and B apart, for the red glow of halation.")
@click.option(
    "--amount",
    type=click.FloatRange(0, 1),
    default=1.0,
    metavar="0..1",
    help="How much of the diffusion to keep. Default: 1.",
)
@click.option("--source-space", metavar="NAME", help="SHARP's colour space. Default: from the file.")
@click.option("--reference-space", metavar="NAME", help="DIFFUSED's colour space. Default: from the file.")
@click.option(
    "--source-crop", type=files.CROP, help="Measure only this box of SHARP. It is found in DIFFUSED."
)
@click.option("--reference-crop", type=files.CROP, help="Use only this box of DIFFUSED.")
@files.ignore_alpha_option
@files.config_options
def command(
    sharp: str,
    diffused: str,
    output: str,
    method: str,
    per_channel: bool,
    amount: float,
    source_space: str | None,
    reference_space: str | None,
    source_crop: tuple[int, ...] | None,
    reference_crop: tuple[int, ...] | None,
    ignore_alpha: bool,
    spaces: "Spaces",
) -> None:
    """Measure a lens or filter's softness, and save it as a look.

    SHARP and DIFFUSED show one scene, without and with the filter. They may differ by a small shift,
    exposure, white balance, noise and size.

    \b
      orthograde diffusion clean.exr mist.exr -o mist.json
      orthograde apply mist.json plate.####.exr -o soft.####.exr
    """
    from orthograde.api.diffusion import DiffusionOptions, learn_diffusion
    from orthograde.api.footage import Footage
    from orthograde.media.options import refuse_to_overwrite

    if not output.lower().endswith(".json"):
        raise OptionError(
            f"{output}: a look file's name ends in .json. "
            "Then use 'orthograde apply' for a picture, or 'orthograde export' for the kernel."
        )
    refuse_to_overwrite([output], [sharp, diffused])
    learnt = learn_diffusion(
        Footage([sharp], source_space, crop=source_crop, ignore_alpha=ignore_alpha),
        Footage([diffused], reference_space, crop=reference_crop, ignore_alpha=ignore_alpha),
        DiffusionOptions(method, per_channel, amount),
        spaces,
    )
    files.tell(learnt.notes)
    for warning in learnt.look.warnings:
        warn(warning)
    learnt.look.save(output)
    say(f"Wrote {output}")
