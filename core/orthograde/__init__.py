"""OrthoGrade makes a shot look like a reference.

The names in `__all__` are the public interface; every module below this one is private. They load on
first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from orthograde.errors import OrthoGradeError

if TYPE_CHECKING:
    from orthograde.api.adjusting import adjust
    from orthograde.api.diffusion import fit_diffusion
    from orthograde.api.fitting import fit
    from orthograde.api.shots import grade_files
    from orthograde.look.file import load_look
    from orthograde.look.value import Look

__all__ = ["Look", "OrthoGradeError", "adjust", "fit", "fit_diffusion", "grade_files", "load_look"]

_HOMES = {
    "Look": "look.value",
    "adjust": "api.adjusting",
    "fit": "api.fitting",
    "fit_diffusion": "api.diffusion",
    "grade_files": "api.shots",
    "load_look": "look.file",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version("orthograde")
        if name in _HOMES:
            return getattr(import_module(f"orthograde.{_HOMES[name]}"), name)
        raise AttributeError(f"module 'orthograde' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
