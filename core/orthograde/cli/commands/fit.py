from typing import TYPE_CHECKING, Any

import click

from orthograde.cli.file_options import config_options
from orthograde.cli.fit_options import fit_options, fitted_look
from orthograde.cli.messages import say

if TYPE_CHECKING:
    from orthograde.media.spaces import Spaces


@click.command("fit")
@click.option("-o", "--output", required=True, metavar="LOOK.json", help="The look file to write.")
@fit_options
@config_options
def command(output: str, spaces: "Spaces", **values: Any) -> None:
    """Fit a look and save it.

    SOURCE and REFERENCE are pictures, folders or shots such as plate.####.exr. Several references are pooled.
    """
    fitted_look(spaces, values).save(output)
    say(f"Wrote {output}")
