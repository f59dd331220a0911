"""Colour spaces by name, and the way from each to the working space, which is linear Rec.709."""

import difflib
import os
from functools import cache, cached_property
from typing import Any

import numpy as np
import PyOpenColorIO as ocio
from numpy.typing import ArrayLike, NDArray

from orthograde.arrays import Pixels
from orthograde.colour.configs import (
    OCIO_ERRORS,
    builtin_config,
    cause_of,
    config_name,
    context_of,
    every_name,
    find_anchor,
    load_config,
)
from orthograde.colour.encodings import (
    REC709,
    Encoding,
    nearest_curve,
    parse_encoding,
    primaries_of,
    to_rec709,
)
from orthograde.colour.file_rules import FileRules
from orthograde.errors import ColourSpaceError, UnknownSpaceError
from orthograde.files import PathLike
from orthograde.look.steps import Matrix, Power
from orthograde.notes import option
from orthograde.render.colour import apply_steps, available_threads
from orthograde.threads import in_threads

# Unlike "linear" and "srgb", no config gives these names a meaning of its own.
WORKING = "lin_rec709_scene"
SRGB = "srgb_rec709_scene"

IDENTITY = Matrix(np.eye(3))
_GENERIC_NAMES = ("linear", "srgb", "gamma2.2", "gamma2.4", "cineon")
_BLOCK_PIXELS = 1 << 16
# Up to this many pixels are looked up sooner than threads would start.
_FEW_PIXELS = 1 << 20
# One pixel in this many tells whether a picture may have 8 bits.
_PROBED = 1009
_EIGHT_BITS = np.divide(np.arange(256), 255, dtype=np.float32)


class Spaces:
    """The spaces of a config (`config`, then $OCIO, then the built-in one), and those that need no config.

    An empty `config` means the built-in one, whatever $OCIO says.
    A config without interchange roles needs `linear_primaries`, the primaries of its `linear_space` (by
    default its scene_linear role). $ORTHOGRADE_LINEAR_PRIMARIES and $ORTHOGRADE_LINEAR_SPACE stand in.
    """

    def __init__(
        self,
        config: PathLike | None = None,
        linear_space: str | None = None,
        linear_primaries: str | None = None,
    ) -> None:
        path = config_name(os.environ.get("OCIO", "") if config is None else config)
        # Absolute, since a farm's workers start in other folders.
        self.config_path = (path if path.startswith("ocio://") else os.path.abspath(path)) if path else None
        self.linear_space = linear_space or os.environ.get("ORTHOGRADE_LINEAR_SPACE") or None
        self.linear_primaries = linear_primaries or os.environ.get("ORTHOGRADE_LINEAR_PRIMARIES") or None
        self._context: dict[str, str] = {}  # that of the process which sent these to a worker
        self._processors: dict[tuple[str, bool], ocio.Processor] = {}
        self._matrices: dict[str, Matrix | None] = {}
        self._encodings: dict[str, Encoding | None] = {}

    def __getstate__(self) -> dict[str, Any]:
        settings = {key: getattr(self, key) for key in ("config_path", "linear_space", "linear_primaries")}
        return {**settings, "_context": self.context, "_processors": {}, "_matrices": {}, "_encodings": {}}

    @cached_property
    def config(self) -> ocio.Config:
        if not self.config_path:
            return builtin_config()
        config = load_config(self.config_path)
        for name, value in self._context.items():
            config.addEnvironmentVar(name, value)
        return config

    @cached_property
    def context(self) -> dict[str, str]:
        """The config's context variables, such as SHOT, which a farm's workers need too."""
        return context_of(self.config) if self.config_path else {}

    def names(self) -> list[str]:
        """Return the names to offer in a menu."""
        own = list(self.config.getColorSpaceNames())
        return own + [name for name in _GENERIC_NAMES if name not in self._own_names]

    def resolve(self, name: str) -> str:
        """Return the canonical form of a name, alias, role or interop ID, given in any letter case."""
        key = str(name).strip().lower()
        encoding = parse_encoding(key)
        if key in self._own_names and (self._anchor or not encoding):
            return self._own_names[key]
        if encoding:
            # The config's gamma spaces may clip negatives or leave them straight; ours mirror them.
            if encoding.gamma or not encoding.interop_id:
                return encoding.name
            return self.resolve(encoding.interop_id)
        if builtin := _builtin_space(key):
            interop_id: str = builtin.getInteropID()
            return self._own_names.get(interop_id, interop_id)
        raise UnknownSpaceError(
            f"there is no colour space called {name!r} in {self._title}. {self._hint(key)}"
        )

    def processor(self, space: str, to_working: bool) -> ocio.Processor:
        """Return OCIO's processor from `space` to linear Rec.709, or back."""
        name = self.resolve(space)
        if (name, to_working) not in self._processors:
            config, transform = self._route(name)
            direction = ocio.TRANSFORM_DIR_FORWARD if to_working else ocio.TRANSFORM_DIR_INVERSE
            try:
                self._processors[name, to_working] = config.getProcessor(transform, direction)
            except OCIO_ERRORS as error:
                cause = cause_of(error)
                raise ColourSpaceError(
                    f"{self._title} cannot convert {'from' if to_working else 'to'} {name!r} ({cause}). "
                    "Mend the config, or name another space."
                ) from error
        return self._processors[name, to_working]

    def matrix(self, space: str) -> Matrix | None:
        """Return the matrix from `space` to linear Rec.709, or None if it takes more than that."""
        name = self.resolve(space)
        if name not in self._matrices:
            self._matrices[name] = _as_matrix(self.processor(name, True))
        return self._matrices[name]

    def steps(self, space: str) -> tuple[Matrix | Power, ...] | None:
        """Return the way to linear Rec.709 if the kernel can take it, which is many times as fast as OCIO."""
        if matrix := self.matrix(space):
            return () if matrix == IDENTITY else (matrix,)
        name = self.resolve(space)
        encoding = None if name.lower() in self._own_names else parse_encoding(name)
        if encoding is None or not encoding.gamma:
            return None
        matrices = [Matrix(to_rec709(encoding.primaries))] if encoding.primaries != REC709 else []
        return (Power(encoding.gamma), *matrices)

    def to_working(self, pixels: ArrayLike, space: str) -> Pixels:
        """Return new pixels in linear Rec.709. Those with a NaN or an infinity pass through."""
        return self._converted(pixels, space, True)

    def from_working(self, pixels: ArrayLike, space: str) -> Pixels:
        """Return new pixels in `space`. Those with a NaN or an infinity pass through."""
        return self._converted(pixels, space, False)

    def encoding(self, space: str) -> Encoding | None:
        """Return the curve and chromaticities that `space` amounts to, if it is that simple."""
        name = self.resolve(space)
        if name not in self._encodings:
            own = name.lower() in self._own_names and self._anchor
            self._encodings[name] = (None if own else parse_encoding(name)) or self._measured_encoding(name)
        return self._encodings[name]

    def interop_id(self, space: str) -> str | None:
        """Return the Color Interop Forum's ID for `space`, if it has one."""
        name = self.resolve(space)
        known = self.config.getColorSpace(name) or _builtin_space(name)
        if known and known.getInteropID():
            return str(known.getInteropID())
        encoding = self.encoding(name)
        return encoding.interop_id if encoding else None

    def space_by_rule(self, path: PathLike) -> str | None:
        """Return what the file rules of the user's config say of a path, unless only their default fits."""
        space = self._file_rules.space_of(os.path.abspath(path)) if self.config_path else None
        return self.resolve(space) if space else None

    @cached_property
    def _file_rules(self) -> FileRules:
        return FileRules(self.config)

    @cached_property
    def _own_names(self) -> dict[str, str]:
        return _names_in(self.config) if self.config_path else _builtin_names()

    @cached_property
    def _anchor(self) -> tuple[str, Encoding] | None:
        if self.config_path is None:
            return WORKING, Encoding()
        return find_anchor(self.config, self.linear_space, self.linear_primaries)

    @property
    def _title(self) -> str:
        return self.config_path or "the built-in OCIO config"

    def _hint(self, key: str) -> str:
        names = {name: name for name in _GENERIC_NAMES} | self._own_names
        near = difflib.get_close_matches(key, names, n=6) + [name for name in names if key and key in name]
        best = list(dict.fromkeys(names[name] for name in near))[:4]
        if best:
            return f"The nearest names are: {', '.join(map(repr, best))}."
        return f"Some that there are: {', '.join(map(repr, self.names()[-8:]))}."

    def _route(self, name: str) -> tuple[ocio.Config, ocio.Transform]:
        own, encoding = name.lower() in self._own_names, parse_encoding(name)
        if own and self._anchor:
            anchor, anchor_encoding = self._anchor
            route = ocio.GroupTransform([ocio.ColorSpaceTransform(name, anchor)])
            if not self.config.getColorSpace(name).isData():
                route.appendTransform(anchor_encoding.transform())
            return self.config, route
        if encoding:
            return builtin_config(), encoding.transform()
        if not own:
            return builtin_config(), ocio.ColorSpaceTransform(name, WORKING)
        raise ColourSpaceError(
            f"{self._title} has no interchange role, so the colours of {name!r} are unknown. Name its linear "
            f"space and that space's primaries, as in {option('linear_space')} scene_linear "
            f"{option('linear_primaries')} rec709 (or set $ORTHOGRADE_LINEAR_SPACE and "
            "$ORTHOGRADE_LINEAR_PRIMARIES)."
        )

    def _converted(self, pixels: ArrayLike, space: str, to_working: bool) -> Pixels:
        source = np.asarray(pixels, np.float32)
        if source.shape[-1:] != (3,):
            raise ValueError("pixels must have the shape (..., 3)")
        steps = self.steps(space)
        if steps:
            return apply_steps(steps if to_working else [step.inverted() for step in steps[::-1]], source)
        result = np.array(source, order="C")
        if steps is None:
            apply_processor(self.processor(space, to_working), result.reshape(-1, 3))
        return result

    def _measured_encoding(self, name: str) -> Encoding | None:
        codes = np.linspace(0, 1, 33)
        greys = self.to_working(np.repeat(codes[:, None], 3, axis=1), name)
        primaries = primaries_of(self.to_working(np.eye(3), name).T.astype(np.float64))
        if primaries is None or not np.isfinite(greys).all():
            return None
        curve = "linear" if self.matrix(name) else nearest_curve(codes, greys[:, 1].astype(np.float64))[0]
        guess, colours = Encoding(curve, primaries), np.random.default_rng(0).random((32, 3))
        return (
            guess if np.allclose(guess.decode(colours), self.to_working(colours, name), atol=4e-3) else None
        )


def _names_in(config: ocio.Config) -> dict[str, str]:
    return every_name(config) | {
        role.lower(): config.getCanonicalName(role) for role in config.getRoleNames()
    }


@cache
def _builtin_names() -> dict[str, str]:
    return _names_in(builtin_config())


def _builtin_space(name: str) -> ocio.ColorSpace | None:
    """Look in the built-in config, whose roles would mislead under another one."""
    config = builtin_config()
    return None if not name.isprintable() or config.hasRole(name) else config.getColorSpace(name)


def _as_matrix(processor: ocio.Processor) -> Matrix | None:
    product = np.eye(4)
    for transform in processor.getOptimizedProcessor(ocio.OPTIMIZATION_LOSSLESS).createGroupTransform():
        if not isinstance(transform, ocio.MatrixTransform) or any(transform.getOffset()):
            return None
        step = np.reshape(transform.getMatrix(), (4, 4))
        product = (
            step if transform.getDirection() == ocio.TRANSFORM_DIR_FORWARD else np.linalg.inv(step)
        ) @ product
    if np.linalg.matrix_rank(product) < 4:
        return None
    return IDENTITY if np.allclose(product, np.eye(4), rtol=0, atol=1e-6) else Matrix(product[:3, :3])


def apply_processor(processor: ocio.Processor, colours: Pixels) -> None:
    """Convert contiguous colours in place. OCIO uses one thread, but releases the GIL."""
    cpu = processor.getOptimizedCPUProcessor(ocio.OPTIMIZATION_LOSSLESS)

    # Most stills have 8 bits, and looking their codes up is many times as fast as OCIO's powers.
    curve = None if cpu.hasChannelCrosstalk() or _codes_of(colours[::_PROBED]) is None else _curve_of(cpu)

    def convert(start: int) -> None:
        block = colours[start : start + _BLOCK_PIXELS]
        if curve is not None and (codes := _codes_of(block)) is not None:
            curve.take(codes, out=block, mode="wrap")
            return
        finite = np.isfinite(block)
        bad = np.zeros(0, np.intp) if finite.all() else np.flatnonzero(~finite.all(axis=1))
        kept = block[bad]
        cpu.applyRGB(block)
        block[bad] = kept

    threads = 1 if curve is not None and len(colours) <= _FEW_PIXELS else available_threads()
    in_threads(convert, range(0, len(colours), _BLOCK_PIXELS), threads)


def _codes_of(colours: Pixels) -> NDArray[np.uint8] | None:
    """Return the 8-bit codes that the colours are exactly, if they are."""
    with np.errstate(all="ignore"):
        codes = (colours * 255).astype(np.uint8)
    return codes if np.array_equal(np.divide(codes, 255, dtype=np.float32), colours) else None


def _curve_of(cpu: ocio.CPUProcessor) -> Pixels | None:
    """Return what each 8-bit code becomes, if that is the same in all channels."""
    greys = np.repeat(_EIGHT_BITS[:, np.newaxis], 3, axis=1)
    cpu.applyRGB(greys)
    return greys[:, 0].copy() if (greys == greys[:, :1]).all() else None


def table(rows: ArrayLike, half_domain: bool = False) -> ocio.Lut1DTransform:
    """Return a LUT1D for values of shape (entries, 3)."""
    values = np.ascontiguousarray(rows, np.float32)
    lut = ocio.Lut1DTransform(len(values), inputHalfDomain=half_domain)
    lut.setData(values.ravel())
    return lut
