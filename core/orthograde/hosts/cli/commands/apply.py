from functools import partial
from typing import Any

import click

from orthograde.hosts.cli import file_options as files
from orthograde.hosts.cli.grouped_help import GroupedCommand
from orthograde.hosts.cli.look_options import faded, look_options
from orthograde.hosts.cli.messages import say
from orthograde.hosts.cli.progress import grade_with_progress
from orthograde.hosts.cli.recipe_options import recipe_option


@click.command("apply", cls=GroupedCommand)
@click.argument("look_path", metavar="LOOK.json")
@click.argument("source", metavar="INPUT")
@files.output_option
@files.frames_option
@look_options
@recipe_option("source_space")
@recipe_option("ignore_alpha")
@files.output_options
@click.option(
    "--view",
    metavar="NAME",
    help="Show a PNG, JPEG or the like through this OCIO view. Default: the one the look was fitted through.",
)
@click.option("--display", metavar="NAME", help="The display of --view.")
@files.skip_existing_option
@click.option("--scheduler", metavar="ADDRESS", help="Spread the frames over this Dask scheduler's workers.")
@files.config_options
def command(look_path: str, scheduler: str | None, **values: Any) -> None:
    """Apply a saved look to a picture, a folder or a shot.

    Only the colour changes: windows, layers, depth and metadata are kept. A pattern of looks, such as
    look.####.json, holds looks on key frames, and dissolves from each to the next.

    \b
      orthograde apply dusk.json plate.####.exr -o graded.####.exr --frames 1001-1100
    """
    from orthograde.hosts.farm.cluster import cluster_runner
    from orthograde.shots.key_frames import each_look, load_looks

    looks = each_look(load_looks(look_path), lambda look: faded(look, values))
    plan = files.plan_of(values, [look_path])
    idle = partial(say, f"Waiting for {scheduler} to have workers.")
    grade_with_progress(looks, plan, None if scheduler is None else cluster_runner(scheduler, idle))
