"""The state, its history, and all that follows from it. Widgets read this, and change it through `edit`."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from orthograde.api.adjusting import Subject
from orthograde.api.diffusion import DiffusionOptions
from orthograde.app.model import composing, plates
from orthograde.app.model.background import Derived, sentence
from orthograde.app.model.history import History
from orthograde.app.model.plates import Listing, Plate
from orthograde.app.model.state import MODES_WITH_MOMENTS, ROLES, Input, Role, State
from orthograde.look.diffusion import Diffusion
from orthograde.look.value import Look
from orthograde.media.sequences import Frame
from orthograde.media.spaces import Spaces
from orthograde.method.adjust.edits import NO_EDITS
from orthograde.method.adjust.solver import Adjustment
from orthograde.method.options import FitOptions
from orthograde.method.samples import Samples


class Slot:
    """What has been loaded for one of the three pictures."""

    def __init__(self, role: Role, parent: QObject, on_ready: Callable[[], object]) -> None:
        self.role, self.position = role, 0
        self.listing = Derived[Listing](parent, f"Reading the {role}", on_ready)
        self.plate = Derived[Plate](parent, f"Reading the {role}", on_ready)
        self.samples = Derived[Samples](parent, f"Reading the {role}", on_ready)

    @property
    def frames(self) -> tuple[Frame, ...]:
        return self.listing.value.shot.frames if self.listing.value else ()

    @property
    def frame(self) -> Frame:
        """The frame that is shown, of a slot that has some."""
        return self.frames[min(self.position, len(self.frames) - 1)]

    def follow(self, given: Input | None, spaces: Spaces) -> None:
        if given is None:
            for each in (self.listing, self.plate, self.samples):
                each.clear()
            return
        self.listing.want(plates.list_frames, given.path, spaces)
        if self.listing.pending:
            return
        if self.frames:
            self.position = min(self.position, len(self.frames) - 1)
            self.plate.want(plates.load_plate, self.frame, given.space, given.ignore_alpha, spaces, self.role)
        else:
            self.plate.clear()
        if self.plate.value:
            self.samples.want(plates.scope_samples, self.plate.value, given.crop)
        else:
            self.samples.clear()


class Session(QObject):
    """`changed` follows every edit and every finished piece of background work."""

    changed = Signal()

    def __init__(self, state: State, parent: QObject) -> None:
        super().__init__(parent)
        self.state, self.history = state, History()
        self.look, self._saved_look = Look(), Look()
        self.adjustment: Adjustment | None = None
        self.slots = {role: Slot(role, self, self.refresh) for role in ROLES}
        self.match = Derived[composing.Match](self, "Fitting", self.refresh)
        self.fitted = Derived[Look](self, "Fitting", self.refresh)
        self.subject = Derived[Subject](self, "Measuring", self.refresh)
        self.softened = Derived[tuple[Plate, Plate]](self, "Diffusing", self.refresh)
        self._composer = composing.Composer()
        self._compose_error: str | None = None
        self._waiting: list[Callable[[], object]] = []
        self.refresh()

    def edit(self, text: str, state: State, gesture: Hashable = None) -> None:
        """Make an undoable change. Changes with the same `gesture`, such as one drag, are undone together."""
        if state != self.state:
            self.history.record(text, self.state, gesture)
            self._enter(state)

    def undo(self) -> None:
        self._enter(self.history.undo(self.state))

    def redo(self) -> None:
        self._enter(self.history.redo(self.state))

    def change(self, text: str, gesture: Hashable = None, **fields: Any) -> None:
        self.edit(text, replace(self.state, **fields), gesture)

    def change_input(self, text: str, role: Role, **fields: Any) -> None:
        if given := self.state.input(role):
            self.edit(text, self.state.with_input(role, replace(given, **fields)))

    def choose(self, role: Role, path: str | None) -> None:
        """Choose a picture. A new reference asks for a new match, so it takes the place of an opened look."""
        state = self.state.with_input(role, Input(path) if path else None)
        if path and role == "reference":
            state = replace(state, opened=None)
        self.edit(f"{'choose' if path else 'remove'} the {role}", state)

    def show_frame(self, role: Role, position: int) -> None:
        self.slots[role].position = max(position, 0)
        self.refresh()

    def when_settled(self, action: Callable[[], object]) -> None:
        """Call `action` once the look is the one that the state asks for."""
        self._waiting.append(action)
        self.refresh()

    def mark_saved(self, look: Look) -> None:
        self._saved_look = look
        self.refresh()

    @property
    def unsaved(self) -> bool:
        return self.look != self._saved_look and bool(self.look.steps or self.look.diffusion)

    @property
    def activity(self) -> str | None:
        return next((each.activity for each in self._derived if each.pending), None)

    @property
    def error(self) -> str | None:
        errors = (each.error for each in self._derived if not each.pending)
        return next(filter(None, errors), self._compose_error)

    @property
    def look_error(self) -> str | None:
        """Why the look is not the one that the state asks for, if it is not."""
        edited = self.state.edits != (self.state.opened.edits if self.state.opened else NO_EDITS)
        return (
            self.match.error
            or self.fitted.error
            or self._compose_error
            or (edited and self.subject.error)
            or None
        )

    @property
    def whole_diffusion(self) -> Diffusion | None:
        chosen, match = self.state.diffusion, self.match.value
        if isinstance(chosen, DiffusionOptions):
            return match.learnt.whole.diffusion if match and match.learnt else None
        return chosen.whole.diffusion if chosen else None

    def refresh(self) -> None:
        """Ask for whatever the state needs and is not there yet, and put the look together from what is."""
        state = self.state
        for role, slot in self.slots.items():
            slot.follow(state.input(role), state.spaces)
        self._follow_match()
        if graded := state.input(state.graded_role):
            self.subject.want(composing.subject, graded, state.spaces)
        else:
            self.subject.clear()
        plate, diffusion = self.slots[state.graded_role].plate.value, self.whole_diffusion
        if plate and diffusion:
            self.softened.want(plates.diffused, plate, diffusion)
        else:
            self.softened.clear()
        self._compose()
        self.changed.emit()
        while self._waiting and not self.activity:
            self._waiting.pop(0)()

    def _enter(self, state: State) -> None:
        self.state = state
        self.refresh()

    def _follow_match(self) -> None:
        state = self.state
        if state.matches:
            diffusion = state.diffusion if isinstance(state.diffusion, DiffusionOptions) else None
            pair = (state.source, state.reference)
            self.match.want(composing.match, *pair, state.mode, state.through_view, diffusion, state.spaces)
        else:
            self.match.clear()
        if self.match.value is None:
            self.fitted.clear()
        elif not self.match.pending:
            options = state.options if state.mode in MODES_WITH_MOMENTS else FitOptions()
            self.fitted.want(
                lambda match, options: match.measurement.solve(options), self.match.value, options
            )

    def _compose(self) -> None:
        learnt = self.match.value.learnt if self.match.value else None
        try:
            self.look, self.adjustment = self._composer.compose(
                self.state, self.fitted.value, learnt, self.subject.value
            )
            self._compose_error = None
        except Exception as error:
            self._compose_error = sentence(error)

    @property
    def _derived(self) -> list[Derived[Any]]:
        loaded = [each for slot in self.slots.values() for each in (slot.listing, slot.plate, slot.samples)]
        return [*loaded, self.match, self.fitted, self.subject, self.softened]
