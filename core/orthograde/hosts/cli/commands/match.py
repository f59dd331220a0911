"""orthograde match"""

from typing import Any

import click

from orthograde.hosts.cli import file_options as files
from orthograde.hosts.cli.grouped_help import GroupedCommand
from orthograde.hosts.cli.progress import grade_with_progress
from orthograde.hosts.cli.recipe_options import THE_FITS_VIEW, fit_options, recipe_of


@click.command("match", cls=GroupedCommand)
@files.output_option
@click.option("--save-look", metavar="LOOK.json", help="Keep the look too.")
@fit_options
@files.frames_option
@files.output_options
@files.skip_existing_option
@files.config_options
def command(save_look: str | None, **values: Any) -> None:
    """Make a picture or a shot look like a reference.

    SOURCE and REFERENCE are pictures, folders or shots. Several references are pooled. A shot gets one
    look, fitted across all of it whatever --frames is, so nothing flickers.

    \b
      orthograde match plate.####.exr still.jpg --mode auto -o graded.####.exr
    """
    from orthograde.hosts.cli.look_files import looks_for

    recipe = recipe_of(values)
    plan = files.plan_of(values | THE_FITS_VIEW, recipe.files)
    looks, plan, told = looks_for(plan, recipe, save_look)
    grade_with_progress(looks, plan, told=told)
