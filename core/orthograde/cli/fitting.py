"""Carrying out the fit that `fit` and `match` ask for. Only their bodies import this, since it is heavy."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from orthograde.api.fitting import counterpart_of, measure
from orthograde.api.footage import Footage, Pictures
from orthograde.api.report import check_report_name, write_report
from orthograde.api.shot_looks import Looks
from orthograde.cli.diffusion_options import requested_diffusion
from orthograde.cli.file_options import footage, tell
from orthograde.cli.messages import say
from orthograde.errors import OptionError
from orthograde.look.value import Look, check_fraction
from orthograde.media.frames import parse_frames, parse_pattern
from orthograde.media.notes import Caution
from orthograde.media.options import refuse_to_overwrite
from orthograde.media.sequences import find_shot
from orthograde.media.spaces import Spaces
from orthograde.media.views import find_view
from orthograde.method.options import FitOptions


@dataclass
class FitRequest:
    """The values of `fit_options`. `told` gathers what has been printed, so that nothing is said twice."""

    values: dict[str, Any]
    spaces: Spaces
    told: list[str] = field(default_factory=list)

    @property
    def inputs(self) -> list[str]:
        values = self.values
        names = (values["source"], *values["references"], values["source_mask"], values["reference_mask"])
        return [name for name in names if name]

    def look_paths(self, output: str) -> dict[int | None, Path]:
        """Return where the look, or each key frame's, is to be saved. Call it first, to fail early."""
        keys, pattern = self._key_frames(), parse_pattern(output)
        if keys and not pattern:
            raise OptionError(f"{output}: --key-frames makes several looks. Name them as in look.####.json.")
        if Path(output).suffix.lower() != ".json":
            raise OptionError(
                f"{output}: a look file's name ends in .json. "
                "For a picture use 'orthograde match', and for a LUT 'orthograde export'."
            )
        paths: dict[int | None, Path] = {None: Path(output)}
        if keys and pattern:
            paths = {key: pattern.path(key) for key in keys}
            if stale := sorted(pattern.on_disk().keys() - set(keys)):
                raise OptionError(
                    f"{pattern.path(stale[0])}: would count as a key frame too. Delete it, or rename these."
                )
        refuse_to_overwrite(paths.values(), self.inputs)
        return paths

    def fit(self) -> Looks:
        """Fit, and print what was assumed and what could not be matched."""
        values, keys = self.values, self._key_frames()
        check_fraction(values["strength"], "--strength")
        options = FitOptions(values["moments"], values["basis"], values["grey_world"])
        if report := values["report"]:
            check_report_name(report)
            refuse_to_overwrite([report], self.inputs)
        source = footage(values, "source", (values["source"],))
        reference = footage(values, "reference", values["references"])
        view = find_view(self.spaces, values["display"], values["view"])
        diffusion = requested_diffusion(values, source, reference, self.spaces)

        def fit_on(part: Footage) -> Look:
            measurement = measure(part, reference, values["mode"], self.spaces, view, diffusion)
            look = measurement.solve(options, values["strength"])
            news = [
                note for note in (*measurement.notes, *map(Caution, look.warnings)) if note not in self.told
            ]
            tell(news)
            self.told += news
            return look

        parts = [replace(source, frames=str(key)) for key in keys] or [source]
        looks = [fit_on(part) for part in parts]
        if report:
            counterpart = counterpart_of(parts[0], reference, values["mode"])
            sides = Pictures(parts[0], self.spaces, "source"), Pictures(counterpart, self.spaces, "reference")
            write_report(report, looks[0], *sides, view)
            say(f"Wrote {report}")
        return dict(zip(keys, looks, strict=True)) if keys else looks[0]

    def _key_frames(self) -> list[int]:
        if self.values["key_frames"] is None:
            return []
        if self.values["source_frames"] is not None:
            raise OptionError(
                "--key-frames fits a look on each frame and --source-frames pools them. Use one."
            )
        shot = find_shot(self.values["source"])
        keys = sorted(set(parse_frames(self.values["key_frames"])))
        for key in keys:
            shot.frame(key)
        return keys


def save_looks(looks: Looks, paths: dict[int | None, Path]) -> None:
    for key, look in [(None, looks)] if isinstance(looks, Look) else looks.items():
        look.save(paths[key])
        say(f"Wrote {paths[key]}")
