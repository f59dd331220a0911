"""Moving a picture's moments by hand. The edits are the last steps of a look, and its record names them."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace

from orthograde.api.footage import Footage, Pictures, as_list
from orthograde.errors import LookError, OptionError
from orthograde.files import PathLike
from orthograde.look.steps import Curves, Matrix
from orthograde.look.value import MAX_STEPS, Look
from orthograde.media.masks import Mask
from orthograde.media.picture import Source
from orthograde.media.spaces import Spaces
from orthograde.method.adjust.cones import INTO_CONES, OUT_OF_CONES
from orthograde.method.adjust.edits import NO_EDITS, Edits, title
from orthograde.method.adjust.solver import Adjuster, Adjustment, fine_summary
from orthograde.method.histogram import Histogram
from orthograde.method.samples import sample
from orthograde.method.summary import SAMPLE_BUDGET

_RECORD_KEY = "edits"
_STEP_TYPES = (*map(type, INTO_CONES), Curves, Matrix, *map(type, OUT_OF_CONES))
LIMIT_REACHED = "An edit reached a limit: "


@dataclass(frozen=True, eq=False)
class Subject:
    """The colours whose moments the edits move, before any look."""

    colours: Histogram
    name: str | None
    space: str | None
    notes: tuple[str, ...]


def measure_subject(footage: Footage, spaces: Spaces) -> Subject:
    pictures = Pictures(footage, spaces, "source")
    colours = fine_summary(sample(pictures, SAMPLE_BUDGET))
    return Subject(colours, footage.name, pictures.space, pictures.notes)


class Editor:
    """Puts any number of edits on one look, which has none yet, without reading pixels again."""

    def __init__(self, subject: Subject, look: Look) -> None:
        self._subject, self._look = subject, look
        self._adjuster = Adjuster(subject.colours, look.steps)

    def edited(self, edits: Edits) -> tuple[Look, Adjustment | None]:
        look, record = self._look, self._look.record
        if edits == NO_EDITS:
            return look, None
        if len(look.steps) + len(_STEP_TYPES) > MAX_STEPS:
            raise LookError(
                f"this look has {len(look.steps)} steps, which leaves no room for edits. "
                "Apply it, and adjust the result."
            )
        adjustment = self._adjuster.solve(edits)
        record = replace(
            record,
            source=record.source or self._subject.name,
            source_space=record.source_space or self._subject.space,
            options={**record.options, _RECORD_KEY: asdict(edits)},
            warnings=(*record.warnings, *(_warning(name, edits, adjustment) for name in adjustment.limited)),
        )
        return replace(look, steps=(*look.steps, *adjustment.steps), record=record), adjustment


def split_edits(look: Look) -> tuple[Look, Edits]:
    """Return the look as it was before it was adjusted, and the edits."""
    options, count = dict(look.record.options), len(_STEP_TYPES)
    recorded = options.pop(_RECORD_KEY, None)
    if not isinstance(recorded, Mapping) or tuple(map(type, look.steps[-count:])) != _STEP_TYPES:
        return look, NO_EDITS
    try:
        edits = Edits(**recorded)
    except (TypeError, OptionError):  # the record is only a note; these steps stay as part of the look
        return look, NO_EDITS
    warnings = tuple(each for each in look.warnings if not each.startswith(LIMIT_REACHED))
    record = replace(look.record, options=options, warnings=warnings)
    return replace(look, steps=look.steps[:-count], record=record), edits


def with_changes(look: Look, subject: Subject, changes: Mapping[str, float]) -> Look:
    """Return the look with these edits in place of its earlier ones of the same names."""
    base, earlier = split_edits(look)
    return Editor(subject, base).edited(replace(earlier, **changes))[0] if changes else look


def adjust(
    source: Source | Sequence[Source],
    look: Look | None = None,
    *,
    brightness: float | None = None,
    contrast: float | None = None,
    skewness: float | None = None,
    ortho_kurtosis: float | None = None,
    chroma: float | None = None,
    source_space: str | None = None,
    source_mask: Mask | None = None,
    source_crop: Sequence[int] | None = None,
    source_frames: str | None = None,
    ignore_alpha: bool = False,
    config: PathLike | None = None,
) -> Look:
    """Return a look that moves some moments of `source`, as `look` grades it, and holds the others.

    `brightness` is in stops, `contrast` and `chroma` are factors, and `skewness` and `ortho_kurtosis` are
    added. If `look` was adjusted before, an edit replaces the earlier one of its name, and the others stay.
    The look's `warnings` tell of safety limits that were reached. `source` is as for `fit`.
    """
    if not isinstance(look, Look | None):
        raise OptionError(f"look must be a Look, not {type(look).__name__}. To read a file, use load_look.")
    given = zip(asdict(NO_EDITS), (brightness, contrast, skewness, ortho_kurtosis, chroma), strict=True)
    changes = {name: value for name, value in given if value is not None}
    Edits(**changes)  # before any file is read
    footage = Footage(as_list(source), source_space, source_mask, source_crop, source_frames, ignore_alpha)
    return with_changes(look or Look(), measure_subject(footage, Spaces(config)), changes)


def _warning(name: str, edits: Edits, adjustment: Adjustment) -> str:
    reached, wanted = adjustment.reached[name], getattr(edits, name)
    if reached is None:
        return f"{LIMIT_REACHED}the picture has too few tones for its {title(name)} to be moved."
    return f"{LIMIT_REACHED}{title(name)} came to {reached:.2f}, not {wanted:g}."
