"""One part of a file that is written again in its own format."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from OpenImageIO import ImageSpec

from orthograde.images import attributes, exr_channels, video_range
from orthograde.images.compression import checked_compression
from orthograde.images.exr_parts import stored_parts
from orthograde.images.file_types import DPX, EXR, FLOAT_DEPTHS, TIFF
from orthograde.images.grading.decisions import FileGrade
from orthograde.images.layers import Layer
from orthograde.images.retagging import OF_OLD_PIXELS
from orthograde.images.writing import set_depth
from orthograde.notes import listed, remark, warning


class Part:
    """One part's new header, and the way to its new pixels. An EXR's is copied unless it `changes`."""

    def __init__(self, job: FileGrade, number: int, layers: Sequence[Layer]) -> None:
        self.job, self.number, self.layers = job, number, layers
        self.source = job.file.parts[number]
        self.header = ImageSpec(self.source)
        self.levels = job.file.levels(number)
        self.order = list(range(self.source.nchannels))  # the source channel of each output channel
        self.converts, self.changes = False, True
        self.depth = "float"
        self.compression = checked_compression(job.target, job.options.compression)
        if layers:
            self._choose_spaces()
            self._widen_grey()
            self._choose_depth()
            self._choose_range()
        self.is_video_range = video_range.is_video_range(self.header)
        self.integers = exr_channels.disguised_integers(self.source) if job.target is EXR else []
        if job.target is EXR:
            self._protect_other_channels()
            self._fit_exr_levels()
        elif job.target is TIFF:
            self._fit_tiff()
        elif self.compression:
            self.header.attribute("compression", self.compression)

    def level_header(self, level: ImageSpec) -> ImageSpec:
        header = ImageSpec(self.header)
        for name in ("x", "y", "width", "height", "full_x", "full_y", "full_width", "full_height"):
            setattr(header, name, getattr(level, name))
        return header

    def pixels(self, level: int) -> NDArray[Any]:
        job = self.job
        values = job.file.read(self.number, range(self.source.nchannels), self._working_type(), level)
        for channel in self.integers:
            bits = job.file.read(self.number, range(channel, channel + 1), "uint", level)
            values.view(np.uint32)[..., channel] = bits[..., 0]
        if len(self.order) > self.source.nchannels:
            values = np.take(values, self.order, axis=-1)
        upright = job.file.geometry(self.number).upright(values)
        # Layers that borrow an alpha go first, before a diffusion of its owner changes it.
        for layer in sorted(self.layers, key=self._owns_alpha):
            pipeline = job.pipeline(self.space, self.output_space, job.source_alpha, self._depth_of(layer))
            colour, alpha = self._colour(layer), self._alpha(layer, upright)
            if alpha is not None and not job.is_coverage(alpha, upright[..., colour[1]]):
                alpha = None
            job.grade(pipeline, layer, upright, colour, alpha, job.mask(layer))
        if self.is_video_range:
            video_range.narrow(values, self.header)
        return job.quantised(values, self.depth)

    def _colour(self, layer: Layer) -> tuple[int, ...]:
        return tuple(
            number for each in layer.colour for number, source in enumerate(self.order) if source == each
        )

    def _depth_of(self, layer: Layer) -> str:
        return self.job.options.bit_depth or self.job.file.depth(self.number, layer.colour[0])

    def _owns_alpha(self, layer: Layer) -> bool:
        if layer.alpha is None or layer.alpha[0] != self.number:
            return False
        names = self.source.channelnames
        return bool(names[layer.alpha[1]].rpartition(".")[0] == names[layer.colour[0]].rpartition(".")[0])

    def _alpha(self, layer: Layer, upright: NDArray[Any]) -> NDArray[Any] | None:
        if layer.alpha is None or self.job.options.ignore_alpha:
            return None
        part, channel = layer.alpha
        if self._owns_alpha(layer):
            return upright[..., self.order.index(channel)]
        if part == self.number:
            return upright[..., self.order.index(channel)].copy()
        return self.job.file.read_window(part, [channel], self.job.file.geometry(self.number).data)[..., 0]

    def _working_type(self) -> str:
        """Stay in the file's own type where we can: it is smaller, and keeps every bit of a NaN."""
        types = {*exr_channels.channel_types(self.source), *exr_channels.channel_types(self.header)}
        as_stored = types == {"half"} or (len(types) == 1 and not self.layers and self.job.target is not DPX)
        return types.pop() if as_stored else "float"

    def _choose_spaces(self) -> None:
        job = self.job
        found = job.source_space(self.layers[0])
        self.space = found.space
        wanted = job.spaces.resolve(job.options.output_space or found.space)
        self.output_space = job.through_view(wanted, self._depth_of(self.layers[0]))
        self.converts = self.output_space != self.space or found.overruled
        attributes.erase(self.header, OF_OLD_PIXELS)
        job.tag(self.header, self.output_space, still_true=not self.converts)

    def _widen_grey(self) -> None:
        greys = {layer.colour[0] for layer in self.layers if len(layer.colour) == 1}
        if not greys:
            return
        self.job.notes.append(
            remark("grey-to-rgb", "is grey, so the result is RGB to hold the look's colour.")
        )
        self.order = [source for source in self.order for _ in range(3 if source in greys else 1)]
        names, types = [], exr_channels.channel_types(self.source)
        for number, name in enumerate(self.source.channelnames):
            prefix = name[: name.rfind(".") + 1]
            names += [prefix + letter for letter in "RGB"] if number in greys else [name]
        self.header.nchannels, self.header.channelnames = len(names), tuple(names)
        exr_channels.set_channel_types(self.header, [types[source] for source in self.order])
        for role in ("alpha_channel", "z_channel"):
            if getattr(self.source, role) >= 0:
                setattr(self.header, role, self.order.index(getattr(self.source, role)))
        attributes.erase(self.header, "dpx:ImageDescriptor")

    def _choose_depth(self) -> None:
        asked = self.job.options.bit_depth
        if self.job.target is not EXR:
            self.depth = self._depth_of(self.layers[0])
            set_depth(self.header, self.depth)
        elif asked in FLOAT_DEPTHS:
            colours = {channel for layer in self.layers for channel in self._colour(layer)}
            types = exr_channels.channel_types(self.header)
            wanted = [asked if number in colours else kind for number, kind in enumerate(types)]
            for layer in filter(self._owns_alpha, self.layers):
                wanted[self.order.index(layer.alpha[1] if layer.alpha else 0)] = asked
            exr_channels.set_channel_types(self.header, wanted)

    def _choose_range(self) -> None:
        """A DPX keeps its video range. A PNG's is in its cICP chunk, and lasts as long as that does."""
        if self.job.target is DPX and video_range.is_video_range(self.source):
            video_range.declare_in_dpx(self.header)
            if not video_range.is_video_range(self.header):  # it has become log
                attributes.erase(self.header, "dpx:(Low|High)Data")

    def _fit_tiff(self) -> None:
        """A fax's or a JPEG's compression cannot hold the result, or would spoil it."""
        old = attributes.text(self.source, "compression")
        kept = old if old.partition(":")[0] in TIFF.compressions else "zip"
        self.header.attribute("compression", self.compression or kept)
        if kept != old and not self.compression:
            self.job.notes.append(remark("compression-changed", f"its {old} compression is replaced by zip."))
        attributes.erase(self.header, "tiff:(Compression|RowsPerStrip|ColorSpace|PhotometricInterpretation)")
        if not self.layers and self.source.get_int_attribute("oiio:BitsPerSample") not in (8, 16, 32):
            attributes.erase(
                self.header, "oiio:BitsPerSample"
            )  # a palette's bits are too few for its colours

    def _fit_exr_levels(self) -> None:
        if self.changes and len(self.levels) > 1 and stored_parts(self.job.file.path)[self.number].is_rip_map:
            self.job.notes.append(warning("mips-lost", "is a RIP map, and its smaller levels are left out."))
            del self.levels[1:]
        if len(self.levels) == 1:
            attributes.erase(self.header, "textureformat|openexr:(levelmode|roundingmode)")

    def _protect_other_channels(self) -> None:
        """Choose the compression, so that channels which are not graded stay as they are."""
        changed = {channel for layer in self.layers for channel in layer.colour}
        changed |= {layer.alpha[1] for layer in self.layers if layer.alpha and self._owns_alpha(layer)}
        old = self.source.get_string_attribute("compression").lower()
        if old.startswith("dwa") and (
            level := self.source.get_float_attribute("openexr:dwaCompressionLevel")
        ):
            old = f"{old.partition(':')[0]}:{round(level)}"
        compression = self.compression or old
        harmed = exr_channels.harmed_by_compression(self.source, compression, changed)
        if self.integers:
            types = exr_channels.channel_types(self.header)
            exr_channels.set_channel_types(
                self.header, ["float" if each == "uint" else each for each in types]
            )
            if not compression.startswith(("none", "rle", "zip", "piz", "b44")):
                harmed += [self.source.channelnames[number] for number in self.integers]
        attributes.erase(self.header, "openexr:dwaCompressionLevel")
        self.header.attribute("compression", "zip" if harmed else compression)
        self.changes = bool(self.layers) or (compression != old and not harmed)
        if harmed and (self.changes or compression != old):
            outcome = "is written with zip" if self.changes else "is copied as it is"
            self.job.notes.append(
                warning(
                    "compression-changed",
                    f"lossy {compression.partition(':')[0]} compression could alter {listed(harmed)}, "
                    f"so the part that holds them {outcome}.",
                )
            )
