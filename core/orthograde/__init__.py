"""OrthoGrade makes a shot look like a reference.

The names in `__all__` are the public interface; every module below this one is private. They load on
first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from orthograde.errors import OrthoGradeError

if TYPE_CHECKING:
    from orthograde.api.adjusting import adjust
    from orthograde.api.configs import add_config_look, list_config_looks, remove_config_look
    from orthograde.api.diffusion import fit_diffusion
    from orthograde.api.exporting import export_look
    from orthograde.api.fitting import fit
    from orthograde.api.shots import grade_files
    from orthograde.export.result import ExportReport
    from orthograde.look.file import load_look
    from orthograde.look.value import Look

__all__ = [
    "ExportReport",
    "Look",
    "OrthoGradeError",
    "add_config_look",
    "adjust",
    "export_look",
    "fit",
    "fit_diffusion",
    "grade_files",
    "list_config_looks",
    "load_look",
    "remove_config_look",
]

_HOMES = {
    "ExportReport": "export.result",
    "Look": "look.value",
    "add_config_look": "api.configs",
    "adjust": "api.adjusting",
    "export_look": "api.exporting",
    "fit": "api.fitting",
    "fit_diffusion": "api.diffusion",
    "grade_files": "api.shots",
    "list_config_looks": "api.configs",
    "load_look": "look.file",
    "remove_config_look": "api.configs",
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
