"""orthograde adjust"""

from typing import TYPE_CHECKING, Any

import click

from orthograde.cli import file_options as files
from orthograde.cli.messages import say, warn
from orthograde.cli.progress import grade_with_progress
from orthograde.method.adjust.edits import NO_EDITS, RANGES, title

if TYPE_CHECKING:
    from orthograde.media.spaces import Spaces

_HELP = {
    "brightness": ("STOPS", "Move the mean"),
    "contrast": ("FACTOR", "Multiply the spread of tones"),
    "skewness": ("CHANGE", "Shadow-highlight balance: more gives flatter shadows and longer highlights"),
    "ortho_kurtosis": ("CHANGE", "Black-white concentration: less pushes tones apart, more gathers them"),
    "chroma": ("FACTOR", "Multiply the spread of colour"),
}

_edit_options = files.stacked(
    *(
        click.option(
            f"--{title(name)}",
            type=click.FloatRange(*RANGES[name]),
            metavar=unit,
            help=f"{text}. {getattr(NO_EDITS, name):g} changes nothing.",
        )
        for name, (unit, text) in _HELP.items()
    )
)


@click.command("adjust")
@click.argument("source")
@click.option(
    "-o", "--output", required=True, metavar="OUT", help="LOOK.json, a picture, a folder or graded.####.exr."
)
@_edit_options
@click.option("--look", "look_path", metavar="LOOK.json", help="Adjust the source as this look grades it.")
@click.option("--save-look", metavar="LOOK.json", help="Write the look as well as the pictures.")
@files.source_space_option
@click.option("--source-mask", metavar="MASK", help="Measure only this: a file, FILE:CHANNEL or a channel.")
@click.option("--source-crop", type=files.CROP, help="Measure only this box, in pixels from the top left.")
@click.option(
    "--source-frames", metavar="RANGE", help="The frames to measure. Default: some across the shot."
)
@files.ignore_alpha_option
@files.frames_option
@files.output_options
@files.skip_existing_option
@files.config_options
def command(
    source: str, output: str, look_path: str | None, save_look: str | None, spaces: "Spaces", **values: Any
) -> None:
    """Move brightness, contrast, tonal balance or chroma.

    Each edit moves one measured moment of SOURCE and holds the others, as far as is safe. No reference is
    needed. On a look that was adjusted before, an edit replaces the earlier one of its name.

    \b
      orthograde adjust plate.exr --contrast 1.2 --chroma 0.8 -o graded.exr
      orthograde adjust plate.####.exr --look dusk.json --skewness -0.3 -o dusk_v2.json
    """
    from orthograde.api.adjusting import LIMIT_REACHED, measure_subject, with_changes
    from orthograde.api.shot_plan import plan_shot
    from orthograde.look.file import load_look
    from orthograde.look.value import Look
    from orthograde.media.options import refuse_to_overwrite

    changes = {name: values[name] for name in RANGES if values[name] is not None}
    if not changes:
        raise click.UsageError(f"Give at least one of {', '.join(f'--{title(name)}' for name in RANGES)}.")
    look = Look() if look_path is None else load_look(look_path)
    only_look = output.lower().endswith(".json")
    look_outputs = [path for path in (output if only_look else None, save_look) if path]
    refuse_to_overwrite(look_outputs, [source])
    plan = None
    if not only_look:
        choices = {key: values[key] for key in ("frames", "skip_existing")}
        inputs = [look_path, values["source_mask"]]
        plan = plan_shot(source, output, spaces, files.file_options(values), other_inputs=inputs, **choices)
        files.tell(plan.shot.notes)

    subject = measure_subject(files.footage(values, "source", (source,)), spaces)
    files.tell(subject.notes)
    adjusted = with_changes(look, subject, changes)
    for warning in adjusted.warnings:
        if warning.startswith(LIMIT_REACHED):
            warn(warning)
    for path in look_outputs:
        adjusted.save(path)
        say(f"Wrote {path}")
    if plan:
        grade_with_progress(adjusted, plan, told=subject.notes)
