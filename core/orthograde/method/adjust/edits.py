"""What a colourist can ask for. The command line lists the ranges, so nothing heavy is imported here."""

from dataclasses import asdict, dataclass
from numbers import Real

from orthograde.errors import OptionError

RANGES = {
    "brightness": (-3.0, 3.0),
    "contrast": (0.5, 2.0),
    "skewness": (-2.0, 2.0),
    "ortho_kurtosis": (-1.0, 1.0),
    "chroma": (0.0, 2.0),
}


@dataclass(frozen=True)
class Edits:
    """Brightness is in stops, contrast and chroma are factors, and the other two are added."""

    brightness: float = 0.0
    contrast: float = 1.0
    skewness: float = 0.0
    ortho_kurtosis: float = 0.0
    chroma: float = 1.0

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            least, most = RANGES[name]
            if not (isinstance(value, Real) and least <= float(value) <= most):
                raise OptionError(
                    f"{title(name)} must be a number from {least:g} to {most:g}, not {value!r}."
                )
            object.__setattr__(self, name, float(value))


NO_EDITS = Edits()


def title(name: str) -> str:
    return name.replace("_", "-")
