"""orthograde inspect"""

import json
from typing import TYPE_CHECKING

import click

from orthograde.cli import file_options as files
from orthograde.cli.messages import say
from orthograde.errors import OptionError

if TYPE_CHECKING:
    from orthograde.media.spaces import Spaces


@click.command("inspect")
@click.argument("path")
@click.option("--json", "as_json", is_flag=True, help="Print JSON.")
@click.option(
    "--plot", metavar="OUT.png", help="For a look: draw its curves, and its diffusion if it has one."
)
@files.source_space_option
@click.option("--source-mask", metavar="MASK", help="For a picture: measure only this.")
@click.option("--source-crop", type=files.CROP, help="For a picture: measure only this box.")
@files.ignore_alpha_option
@files.config_options
def command(
    path: str,
    as_json: bool,
    plot: str | None,
    source_space: str | None,
    source_mask: str | None,
    source_crop: tuple[int, ...] | None,
    ignore_alpha: bool,
    spaces: "Spaces",
) -> None:
    """Show a picture's moments, or what a look (.json) holds."""
    from orthograde.api import inspecting
    from orthograde.export import charts, look_plot
    from orthograde.look.file import load_look, look_to_document
    from orthograde.media.picture import read_picture

    if path.lower().endswith(".json"):
        look = load_look(path)
        facts, lines = look_to_document(look), inspecting.describe_look(look)
        if plot:
            charts.save(look_plot.look_sheet(look), plot)
            say(f"Wrote {plot}")
    elif plot:
        raise OptionError(f"{path}: --plot draws a look. Give a look's .json file.")
    else:
        picture = read_picture(
            path, spaces, space=source_space, mask=source_mask, crop=source_crop, ignore_alpha=ignore_alpha
        )
        files.tell(picture.notes)
        facts = inspecting.picture_facts(picture)
        lines = inspecting.describe_picture(facts)
    text = json.dumps(facts, indent=2) if as_json else "\n".join(lines)
    click.echo(text.encode("utf-8", "backslashreplace"))
