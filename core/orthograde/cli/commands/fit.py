"""orthograde fit"""

from typing import TYPE_CHECKING, Any

import click

from orthograde.cli.file_options import config_options
from orthograde.cli.fit_options import fit_options

if TYPE_CHECKING:
    from orthograde.media.spaces import Spaces


@click.command("fit")
@click.option("-o", "--output", required=True, metavar="LOOK.json", help="The look file to write.")
@fit_options
@config_options
def command(output: str, spaces: "Spaces", **values: Any) -> None:
    """Fit a look and save it.

    SOURCE and REFERENCE are pictures, folders or shots. Several references are pooled.

    \b
      orthograde fit plate.####.exr still.jpg -o dusk.json
    """
    from orthograde.cli.fitting import FitRequest, save_looks

    request = FitRequest(values, spaces)
    paths = request.look_paths(output)
    save_looks(request.fit(), paths)
