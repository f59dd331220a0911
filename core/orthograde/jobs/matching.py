"""The colour stage of a fit. Measuring reads pixels once; solving can then be repeated with other options."""

from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import partial

from orthograde.colour.spaces import Spaces
from orthograde.colour.views import View, find_view
from orthograde.errors import PictureError
from orthograde.images.picture import Picture
from orthograde.jobs.advice import FirstFrame, advice_on_grade, advice_on_style, advice_on_view
from orthograde.jobs.content import measure_content
from orthograde.jobs.recipe import Recipe
from orthograde.jobs.sides import Learnt, footage_of
from orthograde.jobs.whites import with_whites_lined_up
from orthograde.look.diffusion import Diffusion
from orthograde.look.look import Look, ViewName
from orthograde.look.palette import KEY, packed_palette
from orthograde.look.record import Record
from orthograde.method import modes
from orthograde.method.options import FitOptions, Statistics
from orthograde.method.samples import Samples, pool, sample
from orthograde.notes import Note
from orthograde.shots.footage import Kept, Pictures, recorded_crops

_GLIMPSE_SIDE, _GLIMPSE_PIXELS = 256, 2048
# The modes that never compare one frame with another.
_UNPAIRED = ("style", "grade")


@dataclass(frozen=True)
class Measurement:
    """A source and a reference, measured. `notes` say what was assumed in reading them."""

    statistics: Statistics
    record: Record
    view: ViewName | None
    notes: tuple[Note, ...]

    def solve(self, options: FitOptions) -> Learnt:
        solution = self.statistics.solve(options)
        sure = {"confidence": round(solution.confidence, 2)} if solution.mode else {}
        chosen = {"chosen_mode": solution.mode} if self.record.mode == "auto" else {}
        record = replace(
            self.record,
            options={**asdict(options), "strength": 1.0, **self.record.options, **chosen, **sure},
            moments={**solution.moments, **self.record.moments},
            warnings=(*self.record.warnings, *(str(note) for note in solution.warnings if note.is_warning)),
        )
        return Learnt(Look(solution.steps, record=record, view=self.view), (*self.notes, *solution.warnings))


def measure(
    recipe: Recipe, mode: str, spaces: Spaces, diffusion: Diffusion | None = None, kept: Kept | None = None
) -> Measurement:
    """Read both sides, and keep what `mode` needs. The source is measured as `diffusion` leaves it."""
    source, reference = footage_of(recipe, "source"), footage_of(recipe, "reference")
    sources, references = (
        Pictures(source, spaces, "source", kept),
        Pictures(reference, spaces, "reference", kept),
    )
    view = find_view(spaces, recipe.display, recipe.view)
    sources, references = with_whites_lined_up(sources, references, spaces, view)
    firsts = FirstFrame(), FirstFrame()

    def of(own: Pictures, other: Pictures) -> tuple[Statistics, Samples | None]:
        return _statistics(mode, view, diffusion, own.mapped(firsts[0]), other.mapped(firsts[1]))

    if recipe.whole_frame or mode == "paper":
        (statistics, seen), left_out = of(sources, references), tuple[Note, ...]()
    else:
        (statistics, seen), left_out = measure_content(of, sources, references, mode not in _UNPAIRED)
    first, other = (each.picture for each in firsts)
    notes = [*left_out, *(() if view else advice_on_view(first, other, spaces))]
    notes += advice_on_style(first, other) if mode == "style" else ()
    if mode in ("grade", "auto") and (solution := statistics.solve(FitOptions())).mode == "grade":
        notes += advice_on_grade(first, other, spaces, solution.steps)
    palette = {KEY: packed_palette(seen.colours, seen.weights)} if seen else {}
    viewing = {"display": view.display, "view": view.name} if view else {}
    whole = {"whole_frame": True} if recipe.whole_frame else {}
    options = {**recorded_crops(source, reference), **viewing, **whole}
    record = Record(mode, source.name, reference.name, sources.space, references.space, options, palette)
    return Measurement(
        statistics,
        replace(record, warnings=tuple(str(note) for note in notes if note.is_warning)),
        ViewName(view.display, view.name) if view else None,
        (*sources.notes, *references.notes, *notes),
    )


def _statistics(
    mode: str, view: View | None, diffusion: Diffusion | None, sources: Pictures, references: Pictures
) -> tuple[Statistics, Samples | None]:
    """Return what the mode measures, and a few of the source's colours."""
    glimpses: list[Samples] = []
    sources = sources.mapped(partial(_glimpsed, glimpses))
    if diffusion:
        from orthograde.jobs.diffusion import softened

        sources = sources.mapped(partial(softened, diffusion))
    if view is None:
        statistics = modes.measure(mode, sources, references)
    else:
        from orthograde.jobs.through_view import measure_through

        statistics = measure_through(view, mode, sources, references)
    return statistics, pool(glimpses) if glimpses else None


def _glimpsed(glimpses: list[Samples], picture: Picture) -> Picture:
    """Keep a few of a picture's colours for the look's palette, as the mode reads it."""
    step = max(max(picture.pixels.shape[:2]) // _GLIMPSE_SIDE, 1)
    weights = None if picture.weights is None else picture.weights[::step, ::step]
    with suppress(PictureError):  # the mode says what is wrong, if anything is
        glimpses.append(sample([Picture(picture.pixels[::step, ::step], weights)], _GLIMPSE_PIXELS))
    return picture
