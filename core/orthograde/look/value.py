"""The Look itself."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from numbers import Real

from numpy.typing import ArrayLike

from orthograde.arrays import Pixels
from orthograde.errors import LookError, OptionError
from orthograde.files import PathLike, write_text
from orthograde.look.diffusion import Diffusion
from orthograde.look.record import Record
from orthograde.look.steps import Curves, Matrix, Step

MAX_STEPS = 32


@dataclass(frozen=True, repr=False)
class Look:
    """An immutable grade: an optional diffusion, then colour steps, from linear Rec.709 to linear Rec.709.

    Get one from `fit`, `fit_diffusion` or `load_look`. `Look()` changes nothing.
    """

    steps: tuple[Step, ...] = ()
    diffusion: Diffusion | None = None
    record: Record = field(default_factory=Record)

    def __post_init__(self) -> None:
        object.__setattr__(self, "steps", tuple(self.steps))
        if len(self.steps) > MAX_STEPS:
            raise LookError(f"a look may have at most {MAX_STEPS} steps")

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the fit could not match, as sentences."""
        return self.record.warnings

    def apply(
        self,
        pixels: ArrayLike,
        *,
        space: str | None = None,
        config: PathLike | None = None,
        pixel_aspect: float = 1.0,
        threads: int | None = None,
    ) -> Pixels:
        """Return graded float32 pixels for floats of shape (..., 3), leaving the input untouched.

        They are linear Rec.709 unless `space` names another space of the OCIO `config`. A look with
        diffusion needs whole frames, (..., height, width, 3). NaN and infinite pixels pass through.
        """
        from orthograde.api.applying import apply_look  # the one import that runs up the layers

        return apply_look(self, pixels, space, config, pixel_aspect, threads)

    def with_strength(self, strength: float) -> "Look":
        """Return this look with its colour change faded: 0 is none of it, 1 is all of it."""
        check_fraction(strength, "strength")
        if strength == 1:
            return self
        steps = tuple(
            step.faded(strength) if isinstance(step, Matrix | Curves) and step.fitted else step
            for step in self.steps
        )
        return replace(self, steps=steps if strength else (), record=self._faded_record("strength", strength))

    def with_diffusion_amount(self, amount: float) -> "Look":
        """Return this look with its diffusion faded: 0 is none of it, 1 is all of it."""
        check_fraction(amount, "the diffusion amount")
        if amount == 1 or self.diffusion is None:
            return self
        diffusion = self.diffusion.faded(amount) if amount else None
        return replace(self, diffusion=diffusion, record=self._faded_record("diffusion_amount", amount))

    def save(self, path: PathLike) -> None:
        """Write the look as JSON, replacing any file of that name."""
        from orthograde.look.file import look_to_text

        write_text(path, look_to_text(self))

    def _faded_record(self, option: str, fraction: float) -> Record:
        earlier = self.record.options.get(option)
        total = float(fraction) * (earlier if isinstance(earlier, float) else 1.0)
        return replace(self.record, options={**self.record.options, option: total})

    def __reduce__(self) -> tuple[Callable[[str], "Look"], tuple[str]]:
        from orthograde.look.file import look_from_text, look_to_text

        return look_from_text, (look_to_text(self),)

    def __repr__(self) -> str:
        diffusion = " and diffusion" if self.diffusion else ""
        return f"<Look: {self.record.mode or 'no'} mode, {len(self.steps)} steps{diffusion}>"


def check_fraction(value: float, what: str) -> None:
    if not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise OptionError(f"{what} must be a number from 0 to 1, not {value!r}.")
