"""Options for reading and writing pictures, which several commands share."""

from collections.abc import Iterable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from orthograde.hosts.cli.messages import tell
from orthograde.hosts.cli.recipe_options import CONFIG, Command, recipe_options, stacked

if TYPE_CHECKING:
    from orthograde.images.grading.options import FileOptions
    from orthograde.shots.planning import Plan


def config_options(command: Command) -> Command:
    """Add --config, --linear-space and --linear-primaries. The command also receives them as `spaces`."""

    @recipe_options(*CONFIG)
    @wraps(command)
    def with_spaces(*arguments: Any, **values: Any) -> Any:
        from orthograde.colour.spaces import Spaces

        return command(*arguments, spaces=Spaces(*map(values.get, CONFIG)), **values)

    return with_spaces


output_option = click.option(
    "-o", "--output", required=True, metavar="OUT", help="A picture, a movie, a folder or graded.####.exr."
)
frames_option = click.option(
    "--frames",
    metavar="RANGE",
    help="The frames of a shot to use, as in 1001-1100 or 1-9x2,20, or a movie's timecodes. Default: all.",
)
skip_existing_option = click.option(
    "--skip-existing", is_flag=True, help="Leave frames that are already written, to resume a shot."
)

# Pass the values of these, with source_space and ignore_alpha, to `file_options`.
output_options = stacked(
    click.option(
        "--output-space",
        metavar="NAME",
        help="The result's colour space. Default: the source's, if it suits the output's format.",
    ),
    click.option(
        "--bit-depth",
        type=click.Choice(["8", "10", "12", "16", "half", "float"], case_sensitive=False),
        help="The result's depth. Default: the source's, or the nearest that the format has.",
    ),
    click.option(
        "--compression",
        metavar="NAME",
        help="The result's compression, such as none, zips, piz, dwaa:45 or jpeg:90. Default: the source's.",
    ),
    click.option(
        "--codec",
        metavar="NAME",
        help="For a movie: prores, dnxhr, h264, hevc, av1, vp9 or ffv1, or a kind such as prores-4444 or "
        "dnxhr-lb. Default: the source's.",
    ),
    click.option(
        "--fps",
        metavar="RATE",
        help="For a movie made from frames, as in 25 or 23.976. Default: theirs, or 24.",
    ),
    click.option(
        "--layers",
        metavar="NAMES",
        help="EXR layers to grade, as in 'rgba,diffuse*'. Default: the beauty of every view.",
    ),
    click.option(
        "--apply-mask",
        metavar="MASK",
        help="Change only this: a file or sequence, FILE:CHANNEL, a channel of the source, or 'alpha'.",
    ),
    click.option("--keep-bars", is_flag=True, help="Leave letterbox and pillarbox bars as they are: black."),
    click.option("--overwrite", is_flag=True, help="Allow the result to replace an input."),
)


def plan_of(values: dict[str, Any], inputs: Iterable[object]) -> "Plan":
    """Return the plan for a command's source and output, and say what was found. `inputs` are protected."""
    from orthograde.shots.planning import plan_shot

    plan = plan_shot(
        values["source"],
        values["output"],
        values["spaces"],
        file_options(values),
        frames=values["frames"],
        skip_existing=values["skip_existing"],
        other_inputs=inputs,
    )
    tell(plan.shot.notes)
    return plan


def file_options(values: dict[str, Any]) -> "FileOptions":
    """Return the FileOptions that a command's keyword arguments hold. Other keys are passed over."""
    from dataclasses import fields

    from orthograde.images.grading.options import FileOptions

    given = {field.name: values[field.name] for field in fields(FileOptions) if field.name in values}
    layers = (name.strip() for name in (given.pop("layers", None) or "").split(","))
    return FileOptions(layers=tuple(filter(None, layers)), **given)
