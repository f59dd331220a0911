"""orthograde match"""

from typing import TYPE_CHECKING, Any

import click

from orthograde.cli import file_options as files
from orthograde.cli.fit_options import fit_options
from orthograde.cli.progress import grade_with_progress

if TYPE_CHECKING:
    from orthograde.media.spaces import Spaces


@click.command("match")
@click.option("-o", "--output", required=True, metavar="OUT", help="A picture, a folder or graded.####.exr.")
@click.option("--save-look", metavar="LOOK.json", help="Keep the look too.")
@fit_options
@files.frames_option
@files.output_options
@files.skip_existing_option
@files.config_options
def command(
    output: str,
    save_look: str | None,
    frames: str | None,
    skip_existing: bool,
    spaces: "Spaces",
    **values: Any,
) -> None:
    """Make a picture or a shot look like a reference.

    SOURCE and REFERENCE are pictures, folders or shots. Several references are pooled. A shot gets one
    look, fitted across all of it whatever --frames is, so nothing flickers.

    \b
      orthograde match plate.####.exr still.jpg -o graded.####.exr
    """
    from orthograde.api.shot_plan import plan_shot
    from orthograde.cli.fitting import FitRequest, save_looks

    request = FitRequest(values, spaces)
    look_paths = None if save_look is None else request.look_paths(save_look)
    plan = plan_shot(
        values["source"],
        output,
        spaces,
        files.file_options(values),
        frames=frames,
        skip_existing=skip_existing,
        other_inputs=request.inputs,
    )
    files.tell(plan.shot.notes)
    looks = request.fit()
    if look_paths:
        save_looks(looks, look_paths)
    grade_with_progress(looks, plan, told=request.told)
