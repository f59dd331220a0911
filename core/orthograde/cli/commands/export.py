from typing import TYPE_CHECKING

import click

from orthograde.cli.file_options import config_options, tell
from orthograde.cli.look_options import faded, look_options
from orthograde.cli.messages import say

if TYPE_CHECKING:
    from orthograde.media.spaces import Spaces


@click.command("export")
@click.argument("look_file", metavar="LOOK.json")
@click.option("-o", "--output", required=True, metavar="FILE", help="The file to write.")
@click.option(
    "--space", metavar="NAME", help="The space that the file takes and gives. Default: the source's."
)
@click.option("--size", type=int, default=33, metavar="2..129", help="A baked LUT's side. Default: 33.")
@click.option(
    "--dialect",
    type=click.Choice(["adobe", "resolve"], case_sensitive=False),
    help="The kind of .cube. Default: adobe, unless a linear space needs the shaper of resolve.",
)
@click.option(
    "--frame-width",
    type=click.IntRange(1, 65536),
    metavar="PIXELS",
    help="For a kernel (.exr): the width of the frames it will be used on. "
    "Default: that of the pictures it was learnt from.",
)
@look_options
@config_options
def command(
    look_file: str,
    output: str,
    space: str | None,
    size: int,
    dialect: str | None,
    frame_width: int | None,
    strength: float,
    diffusion_amount: float,
    spaces: "Spaces",
) -> None:
    """Write a look for another application.

    \b
    The extension picks the format:
      .clf .ctf               the look's exact steps, for OpenColorIO 2
      .cube .csp .spi3d .3dl  a baked 3D LUT
      .cc                     the nearest ASC CDL
      .nk                     a Nuke Group, diffusion included
      .exr                    the diffusion alone, as a kernel
      .json                   the look itself, after --strength and --diffusion-amount
    """
    from orthograde.api.exporting import export_look, refuse_own_file
    from orthograde.look.file import load_look

    refuse_own_file(look_file, output)
    look = faded(load_look(look_file), strength, diffusion_amount)
    report = export_look(
        look, output, space=space, config=spaces, size=size, dialect=dialect, frame_width=frame_width
    )
    say(report.summary)
    tell(report.notes)
