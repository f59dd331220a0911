"""The jobs that the Nuke plug-in gives the core, in a child process. Jobs and replies are JSON objects.

A reply may hold `knobs` to set and `notes` to show, or else an `error`. Each job imports what only it needs,
so that a button that fits nothing does not wait for SciPy.
"""

import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from orthograde.api.footage import Footage
from orthograde.errors import ColourSpaceError, OptionError, OrthoGradeError
from orthograde.export.nuke import storage
from orthograde.export.nuke.controls import MOMENT_CHOICES
from orthograde.hosts import nuke_self_test as self_test
from orthograde.hosts.nuke_renders import footage_of, read_tiles
from orthograde.look.file import load_look
from orthograde.look.record import Record
from orthograde.look.steps import Matrix
from orthograde.look.value import Look
from orthograde.media.configs import OLDER_BUILTIN
from orthograde.media.notes import Caution
from orthograde.media.spaces import IDENTITY, WORKING, Spaces
from orthograde.method.options import DEFAULT_MOMENTS, FitOptions

PROTOCOL = 1

Json = dict[str, Any]


def answer(request: Json) -> Json:
    if request["protocol"] != PROTOCOL:
        return {"error": "The plug-in and OrthoGrade differ in version. Run 'orthograde install nuke' again."}
    if request["knobs"]["node_version"] > storage.VERSION:
        return {"error": "This node was made by a newer OrthoGrade. It renders here; to change it, upgrade."}
    job = Job(request)
    try:
        return _ACTIONS[request["action"]](job)
    except OrthoGradeError as error:
        return {"error": job.without_folder(str(error))}
    except MemoryError:
        return {"error": "Out of memory. Free some, or use smaller pictures."}


@dataclass(frozen=True)
class Job:
    request: Json

    @property
    def knobs(self) -> Json:
        return dict(self.request["knobs"])

    @cached_property
    def look(self) -> Look:
        return storage.unpacked_look(self.knobs["look"])

    @cached_property
    def spaces(self) -> Spaces:
        return Spaces(self.request["config"])

    @cached_property
    def space(self) -> str:
        """The script's working space."""
        try:
            name = self.spaces.resolve(self.request["space"])
            self.spaces.matrix(name)
        except ColourSpaceError as error:
            raise ColourSpaceError(
                f"The working space, {self.request['space']!r}, cannot be used. Type one into 'working "
                f"space' on the Options tab, such as lin_rec709_scene or lin_ap1_scene.\nThe cause: {error}"
            ) from error
        return name

    @cached_property
    def to_rec709(self) -> Matrix:
        return storage.working_matrix(self.spaces, self.space)

    def footage(self, role: str) -> Footage:
        folder = Path(self.request["folder"])
        return footage_of(self.request[role], role, folder, self.space, bool(self.knobs["unpremultiply"]))

    def values(self, look: Look) -> Json:
        return storage.look_values(look, self.to_rec709, self.space, int(self.knobs["stage_count"]))

    def values_in_rec709(self, look: Look) -> Json:
        return storage.look_values(look, IDENTITY, WORKING, int(self.knobs["stage_count"]))

    def without_folder(self, text: str) -> str:
        """The temporary files are gone by the time anyone reads about them."""
        return text.replace(os.path.join(self.request["folder"], ""), "")

    def holding(self, look: Look, notes: Iterable[str] = ()) -> Json:
        """Reply with a new look. Of the notes, only warnings mean anything inside Nuke."""
        cautions = [self.without_folder(note) for note in notes if isinstance(note, Caution)]
        warnings = tuple(dict.fromkeys([*look.warnings, *cautions]))
        return {
            "knobs": self.values(replace(look, record=replace(look.record, warnings=warnings))),
            "notes": warnings,
        }


def _analyse(job: Job) -> Json:
    from orthograde.api.diffusion import LearntDiffusion
    from orthograde.api.fitting import measure

    knobs = job.knobs
    chosen = [MOMENT_CHOICES.index(knobs[f"moments_{channel}"]) - 1 for channel in (1, 2, 3)]
    usual = DEFAULT_MOMENTS[knobs["basis"]]
    moments = [count if count >= 0 else auto for count, auto in zip(chosen, usual, strict=True)]
    options = FitOptions(moments, knobs["basis"], knobs["grey_world"])
    kept = LearntDiffusion(_diffusion_alone(job.look), 1.0, ()) if job.look.diffusion else None
    source, reference = job.footage("source"), job.footage("reference")
    measurement = measure(source, reference, knobs["mode"], job.spaces, diffusion=kept)
    return job.holding(measurement.solve(options), measurement.notes)


def _diffusion_alone(look: Look) -> Look:
    options = {key: value for key, value in look.record.options.items() if key.startswith("diffusion")}
    # A look that has colour too does not say which half a warning is about.
    return Look((), look.diffusion, Record(options=options, warnings=() if look.steps else look.warnings))


def _analyse_diffusion(job: Job) -> Json:
    from orthograde.api.diffusion import DiffusionOptions, learn_diffusion

    options = DiffusionOptions(job.knobs["diffusion_method"], bool(job.knobs["per_channel"]))
    learnt = learn_diffusion(
        job.footage("source"), job.footage("reference"), options, job.spaces, graded=True
    )
    if learnt.look.diffusion is None:
        causes = " ".join(learnt.look.warnings) or "The reference is no softer than the source."
        raise OptionError(f"No diffusion was found. {causes}")
    if not job.look.steps:
        return job.holding(learnt.look, learnt.notes)
    stale = Caution("the colour was matched without this diffusion. Press Analyse to allow for it.")
    return job.holding(learnt.added_to(job.look), [*learnt.notes, stale])


def _look_to_hand_on(job: Job) -> tuple[Look, list[str]]:
    if not (job.look.steps or job.look.diffusion):
        raise OptionError("The node holds no look yet. Press Analyse or Load look first.")
    look = job.look.with_diffusion_amount(min(max(job.knobs["diffusion_amount"], 0), 1))
    return look, ["The file holds the whole look: mix is not part of it."] * (job.knobs["mix"] != 1)


def _save(job: Job) -> Json:
    look, notes = _look_to_hand_on(job)
    look.save(job.request["path"])
    return {"notes": notes}


def _export(job: Job) -> Json:
    from orthograde.api.exporting import export_look

    look, notes = _look_to_hand_on(job)
    space = job.knobs["export_space"].strip() or job.space
    report = export_look(look, job.request["path"], space=space, config=job.spaces)
    advice = [note.replace("--space", '"file\'s space"') for note in report.notes]
    return {"notes": [report.summary, *advice, *notes]}


def _export_ocio_look(job: Job) -> Json:
    from orthograde.api.configs import add_config_look

    look, notes = _look_to_hand_on(job)
    folder = job.request["path"]
    is_new = not os.path.exists(os.path.join(folder, "config.ocio"))
    base = (job.request["config"] or OLDER_BUILTIN) if is_new else None
    report = add_config_look(look, job.request["name"], folder, base=base)
    return {"notes": [report.summary, *report.notes, *notes]}


def _self_test_looks(job: Job) -> Json:
    return {
        "colour": job.values(self_test.SAMPLE_COLOUR),
        "diffusion": job.values_in_rec709(self_test.SAMPLE_DIFFUSION),
    }


def _self_test(job: Job) -> Json:
    renders = {name: read_tiles(tiles) for name, tiles in job.request["renders"].items()}
    pixels = {name: render[0] for name, render in renders.items()}
    points, halos = pixels["points"], pixels["diffusion"]
    verdicts = {
        "Sample look": self_test.judge_colour(
            self_test.SAMPLE_COLOUR, job.to_rec709, pixels["ramp"], pixels["colour"]
        ),
        "Blur width": self_test.judge_blur(points, halos, job.knobs["blur_calibration"]),
        "Diffusion": self_test.judge_diffusion(points, halos, renders["points"][1]),
        "Diffusion in proxy mode": self_test.judge_diffusion(
            pixels["proxy_points"], pixels["proxy_diffusion"], renders["proxy_points"][1]
        ),
    }
    if job.look.steps:
        own = self_test.judge_colour(job.look, job.to_rec709, pixels["ramp"], pixels["own"])
        advice = "" if own.passed else ". Press Rebuild, in case the working space has changed"
        verdicts["This node's look"] = replace(own, finding=own.finding + advice)
    return {
        "passed": all(verdict.passed for verdict in verdicts.values()),
        "notes": [
            f"{name}: {'passed' if verdict.passed else 'FAILED'}, {verdict.finding}."
            for name, verdict in verdicts.items()
        ],
    }


_ACTIONS: dict[str, Callable[[Job], Json]] = {
    "analyse": _analyse,
    "analyse_diffusion": _analyse_diffusion,
    "load_look": lambda job: job.holding(load_look(job.request["path"])),
    "rebuild": lambda job: job.holding(job.look),
    "clear": lambda job: {"knobs": job.values_in_rec709(Look())},
    "save_look": _save,
    "export": _export,
    "export_ocio_look": _export_ocio_look,
    "self_test_looks": _self_test_looks,
    "self_test": _self_test,
}
