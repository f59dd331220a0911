"""Fitting a look. Measuring reads pixels once; solving can then be repeated with other options."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from orthograde.api.diffusion import DiffusionOptions, LearntDiffusion, learn_with_colour
from orthograde.api.footage import Footage, Pictures, as_list, recorded_crops
from orthograde.api.view import measure_through
from orthograde.errors import OptionError
from orthograde.files import PathLike
from orthograde.look.record import Record
from orthograde.look.value import Look, check_fraction
from orthograde.media.masks import Mask
from orthograde.media.picture import Source
from orthograde.media.spaces import Spaces
from orthograde.media.views import View, find_view
from orthograde.method import modes
from orthograde.method.options import FitOptions, Statistics


@dataclass(frozen=True)
class Measurement:
    """A source and a reference, measured. `notes` say what was assumed in reading them."""

    statistics: Statistics
    record: Record
    notes: tuple[str, ...]
    diffusion: LearntDiffusion | None = None

    def solve(self, options: FitOptions, strength: float = 1.0) -> Look:
        solution = self.statistics.solve(options)
        record = replace(
            self.record,
            options={**asdict(options), "strength": 1.0, **self.record.options},
            moments=solution.moments,
            warnings=(*self.record.warnings, *solution.warnings),
        )
        look = Look(solution.steps, record=record).with_strength(strength)
        return self.diffusion.added_to(look) if self.diffusion else look


def measure(
    source: Footage,
    reference: Footage,
    mode: str,
    spaces: Spaces,
    view: View | None = None,
    diffusion: LearntDiffusion | None = None,
) -> Measurement:
    """Read both sides, and keep what `mode` needs of them.

    With a `view`, the reference is a still of what the source should look like through it. With a
    `diffusion`, the source is measured as it will be after that.
    """
    sources = Pictures(source, spaces, "source", diffusion.soften if diffusion else None)
    references = Pictures(counterpart_of(source, reference, mode), spaces, "reference")
    if view is None:
        statistics, viewing = modes.measure(mode, sources, references), {}
    else:
        statistics = measure_through(view, mode, sources, references)
        viewing = {"display": view.display, "view": view.name}
    options = recorded_crops(source, reference)
    record = Record(
        mode, source.name, reference.name, sources.space, references.space, {**options, **viewing}
    )
    notes = (*sources.notes, *references.notes, *(diffusion.notes if diffusion else ()))
    return Measurement(statistics, record, tuple(dict.fromkeys(notes)), diffusion)


def counterpart_of(source: Footage, reference: Footage, mode: str) -> Footage:
    """Return the reference to measure: in `aligned` mode, a shot gives the same frames as the source."""
    same_frames = mode == "aligned" and reference.frames is None
    return replace(reference, frames=source.frames) if same_frames else reference


def fit(
    source: Source | Sequence[Source],
    reference: Source | Sequence[Source],
    mode: str = "style",
    *,
    strength: float = 1.0,
    moments: int | Sequence[int] | None = None,
    basis: str = "ipt",
    grey_world: bool = True,
    source_space: str | None = None,
    reference_space: str | None = None,
    source_mask: Mask | None = None,
    reference_mask: Mask | None = None,
    source_crop: Sequence[int] | None = None,
    reference_crop: Sequence[int] | None = None,
    source_frames: str | None = None,
    reference_frames: str | None = None,
    ignore_alpha: bool = False,
    display: str | None = None,
    view: str | None = None,
    diffusion: str | None = None,
    diffusion_crop: Sequence[int] | None = None,
    diffusion_per_channel: bool = False,
    config: PathLike | None = None,
) -> Look:
    """Return the look that makes `source` resemble `reference`.

    Each is a path, a shot such as "plate.####.exr", floats of shape (H, W, 3) or premultiplied (H, W, 4),
    or a list of those to pool. Arrays are linear Rec.709 unless their space is named. The keywords are the
    command's options; see docs/python.md.
    """
    options = FitOptions(moments, basis, grey_world)
    check_fraction(strength, "strength")
    ours = Footage(as_list(source), source_space, source_mask, source_crop, source_frames, ignore_alpha)
    theirs = Footage(
        as_list(reference), reference_space, reference_mask, reference_crop, reference_frames, ignore_alpha
    )
    spaces, learnt = Spaces(config), None
    if diffusion is not None:
        learnt = learn_with_colour(
            ours, theirs, DiffusionOptions(diffusion, diffusion_per_channel), diffusion_crop, spaces
        )
    elif diffusion_crop is not None or diffusion_per_channel:
        raise OptionError(
            "the diffusion_... keywords adjust a diffusion. Add diffusion='mixture' to learn one."
        )
    return measure(ours, theirs, mode, spaces, find_view(spaces, display, view), learnt).solve(
        options, strength
    )
