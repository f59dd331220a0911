"""Putting the look together from the state, in the order that the command line does."""

from dataclasses import dataclass, replace

from orthograde.api.adjusting import Editor, Subject, measure_subject
from orthograde.api.diffusion import DiffusionOptions, LearntDiffusion, learn_with_colour
from orthograde.api.fitting import Measurement, measure
from orthograde.app.model.state import Input, State, View
from orthograde.look.value import Look
from orthograde.media.spaces import Spaces
from orthograde.media.views import find_view
from orthograde.method.adjust.edits import NO_EDITS, Edits
from orthograde.method.adjust.solver import Adjustment


@dataclass(frozen=True, eq=False)
class Match:
    """A measured pair. It compares by identity, so it can be a key."""

    measurement: Measurement
    learnt: LearntDiffusion | None


def match(
    source: Input,
    reference: Input,
    mode: str,
    view: View | None,
    diffusion: DiffusionOptions | None,
    spaces: Spaces,
) -> Match:
    pair = source.footage, reference.footage
    learnt = learn_with_colour(*pair, diffusion, None, spaces) if diffusion else None
    measurement = measure(*pair, mode, spaces, find_view(spaces, *view) if view else None, learnt)
    # The diffusion is added last, at the amount that its slider has by then.
    return Match(replace(measurement, diffusion=None), learnt)


def subject(given: Input, spaces: Spaces) -> Subject:
    return measure_subject(given.footage, spaces)


class Composer:
    """Keeps what the last look shares with the next, so that a slider pays only for what it changes."""

    def __init__(self) -> None:
        self._base: tuple[Look, Subject] | None = None
        self._editor: Editor | None = None
        self._last: tuple[Edits, tuple[Look, Adjustment | None]] | None = None

    def compose(
        self, state: State, fitted: Look | None, learnt: LearntDiffusion | None, subject: Subject | None
    ) -> tuple[Look, Adjustment | None]:
        opened, adjustment = state.opened, None
        look = (opened.base if opened else fitted or Look()).with_strength(state.strength)
        if opened and state.edits == opened.edits and (state.strength == 1 or subject is None):
            # Its edits were solved on some other picture, and opening a look must not change it.
            look = opened.whole.with_strength(state.strength)
        elif subject and state.edits != NO_EDITS:
            look, adjustment = self._edited(look, subject, state.edits)

        if opened and state.diffusion is opened:
            return look.with_diffusion_amount(state.diffusion_amount), adjustment
        look = replace(look, diffusion=None)
        if isinstance(state.diffusion, DiffusionOptions) or state.diffusion is None:
            soft = learnt if state.diffusion else None
        else:
            soft = LearntDiffusion(_diffusion_alone(state.diffusion.whole), 1.0, ())
        return (replace(soft, amount=state.diffusion_amount).added_to(look) if soft else look), adjustment

    def _edited(self, base: Look, subject: Subject, edits: Edits) -> tuple[Look, Adjustment | None]:
        if self._editor is None or self._base != (base, subject):
            self._base, self._editor, self._last = (base, subject), Editor(subject, base), None
        if self._last is None or self._last[0] != edits:
            self._last = edits, self._editor.edited(edits)
        return self._last[1]


def _diffusion_alone(look: Look) -> Look:
    options = {key: value for key, value in look.record.options.items() if key.startswith("diffusion")}
    return Look((), look.diffusion, replace(look.record, options=options, warnings=()))
