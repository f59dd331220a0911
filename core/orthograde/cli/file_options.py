"""Options for reading and writing pictures, which several commands share."""

from collections.abc import Callable, Iterable
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from orthograde.cli.messages import say, warn
from orthograde.media.notes import Caution

if TYPE_CHECKING:
    from orthograde.api.footage import Footage
    from orthograde.media.options import FileOptions

Command = Callable[..., Any]


class Crop(click.ParamType):  # type: ignore[type-arg]  # generic only in newer versions of click
    """X,Y,WIDTH,HEIGHT in pixels, from the top left of the display window."""

    name = "X,Y,WIDTH,HEIGHT"

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> tuple[int, ...]:
        try:
            numbers = tuple(map(int, value.split(",") if isinstance(value, str) else value))
        except ValueError:
            numbers = ()
        if len(numbers) != 4 or min(numbers[2:]) < 1:
            self.fail(f"{value!r} is not X,Y,WIDTH,HEIGHT in whole pixels, as in 100,50,640,480.", param, ctx)
        return numbers


CROP = Crop()


def stacked(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """Return one decorator for several options, which --help lists in this order."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def config_options(command: Command) -> Command:
    """Add --config, --linear-space and --linear-primaries. The command receives them as `spaces`."""

    @stacked(
        click.option("--config", metavar="FILE", help="OCIO config. Default: $OCIO, then a built-in one."),
        click.option(
            "--linear-space",
            metavar="NAME",
            help="For a config without interchange roles: its linear space. Default: scene_linear.",
        ),
        click.option(
            "--linear-primaries",
            metavar="NAME",
            help="That space's primaries: rec709, p3d65, rec2020, ap1, ap0, or eight x,y numbers.",
        ),
    )
    @wraps(command)
    def with_spaces(
        *arguments: Any,
        config: str | None,
        linear_space: str | None,
        linear_primaries: str | None,
        **rest: Any,
    ) -> Any:
        from orthograde.media.spaces import Spaces

        return command(*arguments, spaces=Spaces(config, linear_space, linear_primaries), **rest)

    return with_spaces


source_space_option = click.option(
    "--source-space", metavar="NAME", help="The source's colour space. Default: from the file."
)
ignore_alpha_option = click.option(
    "--ignore-alpha",
    is_flag=True,
    help="Treat pictures as opaque, for plates whose alpha is empty or a matte.",
)
frames_option = click.option(
    "--frames",
    metavar="RANGE",
    help="The frames of a shot to use, as in 1001-1100 or 1-9x2,20. Default: all.",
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
        "--layers",
        metavar="NAMES",
        help="EXR layers to grade, as in 'rgba,diffuse*'. Default: the beauty of every view.",
    ),
    click.option(
        "--apply-mask",
        metavar="MASK",
        help="Change only this: a file or sequence, FILE:CHANNEL, a channel of the source, or 'alpha'.",
    ),
    click.option("--overwrite", is_flag=True, help="Allow the result to replace an input."),
)


def file_options(values: dict[str, Any]) -> "FileOptions":
    """Return the FileOptions that a command's keyword arguments hold. Other keys are passed over."""
    from dataclasses import fields

    from orthograde.media.options import FileOptions

    given = {field.name: values[field.name] for field in fields(FileOptions) if field.name in values}
    layers = (name.strip() for name in (given.pop("layers", None) or "").split(","))
    return FileOptions(layers=tuple(filter(None, layers)), **given)


def footage(values: dict[str, Any], role: str, sources: tuple[str, ...]) -> "Footage":
    """Return one side as its --ROLE-space, -mask, -crop and -frames options describe it."""
    from orthograde.api.footage import Footage

    space, mask, crop, frames = (values[f"{role}_{key}"] for key in ("space", "mask", "crop", "frames"))
    return Footage(sources, space, mask, crop, frames, values["ignore_alpha"])


def tell(notes: Iterable[str]) -> None:
    """Print what was assumed, and warn of what was lost."""
    for note in notes:
        (warn if isinstance(note, Caution) else say)(note)
