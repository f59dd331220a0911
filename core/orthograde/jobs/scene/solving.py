"""Giving each shot of a scene its look."""

import os
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from orthograde.colour.spaces import Spaces
from orthograde.colour.views import View
from orthograde.errors import OrthoGradeError, PictureError
from orthograde.jobs.recipe import Recipe
from orthograde.jobs.run import run
from orthograde.jobs.scene.reading import MEASURED, Reading, fingerprint, read_shot
from orthograde.jobs.scene.store import Arrays, Store, key_of
from orthograde.jobs.through_view import WayBack
from orthograde.look.file import look_from_text, look_to_text
from orthograde.look.look import MAX_STEPS, Look, ViewName
from orthograde.look.palette import KEY
from orthograde.look.record import Record
from orthograde.look.steps import Matrix, Step
from orthograde.method.learnt.guessing import Guess, settled
from orthograde.method.learnt.sketch import Sketches
from orthograde.method.learnt.tones import powered
from orthograde.method.matching.descriptions import Description, describe
from orthograde.method.matching.following import follow
from orthograde.method.scene.graph import Placed, gather_links, place_shots
from orthograde.method.scene.links import Link, by_detail, by_learning
from orthograde.method.scene.partners import choose_pairs
from orthograde.notes import Note, about, flag, option, warning
from orthograde.shots.scene.clips import Clip, Scene

# What is being done, how much of it is, and how much there is.
Progress = Callable[[str, int, int], object]

# A new answer that is within this share of the shot's level of the last, after the power, would not show.
_UNSEEN = 0.002
_DESCRIPTIONS_KEPT = 12
_PLAIN = warning("too-plain", "is too plain to show a grade, so it is left alone.")
_STRANGER = warning(
    "not-in-scene",
    f"does not seem to belong to this scene, so it is left alone. If it does, use {option('include')}.",
)
# A shot with less than this chance of belonging is named, though it is balanced.
_SURE = 0.7
_DOUBTFUL = warning(
    "maybe-not-in-scene",
    "may not belong to this scene. It is balanced, so check it, or leave it off the list.",
)


@dataclass(frozen=True)
class Outcome:
    """A clip that could not be read has a `fault` and no look. One that is left alone has no `placed`."""

    clip: Clip
    look: Look | None = None
    reading: Reading | None = None
    placed: Placed | None = None
    notes: tuple[Note, ...] = ()
    fault: Note | None = None


def solve_scene(
    scene: Scene,
    hero: int,
    included: Collection[int],
    recipe: Recipe,
    spaces: Spaces,
    view: View | None,
    store: Store,
    progress: Progress,
) -> tuple[list[Outcome], tuple[Note, ...]]:
    """Return each clip's outcome, and notes on the look of the recipe's reference, if it has one."""
    clips, outcomes = scene.clips, dict[int, Outcome]()
    # The hero first, since nothing can be done without it.
    for done, place in enumerate(sorted(range(len(clips)), key=lambda place: place != hero)):
        progress("Reading", done, len(clips))
        outcomes[place] = each = _read(clips[place], recipe, spaces, store)
        if place == hero:
            if each.fault or not (each.reading and each.reading.sketches):
                cause = (
                    each.fault.quoted if each.fault else "it is too plain to show a grade. Choose another."
                )
                raise PictureError(f"the hero {each.clip.name} cannot be used: {cause}")
            overall, notes = _overall_look(each.clip, recipe, spaces, store)

    readings = {place: each.reading for place, each in outcomes.items() if each.reading}
    placed = _Matcher(readings, hero, view, store).place(included, progress)
    for place, reading in readings.items():
        outcome = replace(outcomes[place], placed=placed.get(place))
        if outcome.placed is None:
            outcome = replace(outcome, notes=(*outcome.notes, _STRANGER if reading.sketches else _PLAIN))
        elif outcome.placed.belongs < _SURE and place not in included:
            outcome = replace(outcome, notes=(*outcome.notes, _DOUBTFUL))
        outcomes[place] = replace(
            outcome, look=_look_of(outcome, reading, clips[hero], overall, readings[hero].white, view)
        )
    store.forget_unused(MEASURED)
    return [outcomes[place] for place in range(len(clips))], notes


def _read(clip: Clip, recipe: Recipe, spaces: Spaces, store: Store) -> Outcome:
    if clip.source is None:
        return Outcome(clip, fault=clip.fault)
    try:
        reading = read_shot(clip.source, recipe, spaces, store)
    except OrthoGradeError as error:
        return Outcome(clip, fault=error.note)
    return Outcome(clip, reading=reading, notes=reading.notes)


def _overall_look(hero: Clip, recipe: Recipe, spaces: Spaces, store: Store) -> tuple[Look, tuple[Note, ...]]:
    """Once balanced, every shot is as the hero is, so the hero's match to the reference is the scene's."""
    if not recipe.reference or hero.source is None:
        return Look(), ()
    recipe, notes = replace(recipe, source=(hero.source,)), list[Note]()

    def fitted() -> str:
        result = run(recipe)
        notes.extend(result.notes)
        return look_to_text(result.look)

    sides = [fingerprint(each, spaces) for each in (*recipe.source, *recipe.reference)]
    key = MEASURED + key_of(sides, replace(recipe, source=(), reference=()))
    look = look_from_text(store.text(key, fitted))
    said = notes or [warning("reference", each) for each in look.warnings]
    return look, tuple(about(note.file or "The reference's look", [note])[0] for note in said)


class _Matcher:
    """The scene's mathematics, with each answer kept in the store under what it depends on."""

    def __init__(self, readings: Mapping[int, Reading], hero: int, view: View | None, store: Store) -> None:
        self._readings, self._hero, self._store = readings, hero, store
        self._sketches: dict[int, Sketches] = {
            at: each.sketches for at, each in readings.items() if each.sketches
        }
        self._screen, self._view = (
            WayBack(view) if view else None,
            (view.display, view.name) if view else None,
        )
        self._described = lru_cache(_DESCRIPTIONS_KEPT)(self._describe)

    def place(self, included: Collection[int], progress: Progress) -> dict[int, Placed]:
        places = sorted(self._sketches)
        chosen = choose_pairs([self._readings[at].signature for at in places], places.index(self._hero))

        def pairs() -> Iterator[tuple[int, int]]:
            for done, (first, second) in enumerate(chosen):
                progress("Comparing", done, len(chosen))
                yield places[first], places[second]

        links = gather_links(pairs(), self._learn, self._search)
        return place_shots(links, self._hero, self._fit, included, self._settle)

    def _settle(self, shots: list[int]) -> list[Guess]:
        return settled([self._sketches[shot] for shot in shots], self._sketches[self._hero], self._screen)

    def _describe(self, place: int) -> Description:
        return describe([self._readings[place].frame()])

    def _learn(self, source: int, target: int) -> Link:
        sketches = self._sketches[source], self._sketches[target]
        link = self._kept("learnt", source, target, lambda: by_learning(*sketches, self._screen))
        assert link is not None
        return link

    def _search(self, source: int, target: int, learnt: Link) -> Link | None:
        return self._kept(
            "detail",
            source,
            target,
            lambda: by_detail(self._described(source), self._described(target), learnt),
        )

    def _kept(self, kind: str, source: int, target: int, make: Callable[[], Link | None]) -> Link | None:
        def arrays() -> Arrays:
            return (
                {name: np.asarray(value) for name, value in link._asdict().items()}
                if (link := make())
                else {}
            )

        kept = self._store.get(self._key(kind, source, target), arrays)
        if not kept:
            return None
        return Link(
            kept["colours"], kept["wanted"], kept["weights"], float(kept["error"]), float(kept["odds"])
        )

    def _fit(self, shot: int, guess: Guess) -> tuple[Step, ...]:
        """A change to one shot moves all the others a little. Where that would not show, the look stays."""
        key, wanted = self._key("look", shot, self._hero), powered(guess.wanted)
        kept = self._store.find(key)
        if not kept or np.abs(kept["wanted"] - wanted).max() > _UNSEEN * np.abs(wanted).max():
            kept = self._store.put(
                key, {"wanted": wanted, "look": np.array(look_to_text(Look(follow(guess))))}
            )
        return look_from_text(str(kept["look"])).steps

    def _key(self, kind: str, source: int, target: int) -> str:
        return MEASURED + key_of(kind, self._readings[source].key, self._readings[target].key, self._view)


def _look_of(
    outcome: Outcome, reading: Reading, hero: Clip, overall: Look, hero_white: float, view: View | None
) -> Look:
    placed = outcome.placed
    options = {"confidence": round(placed.confidence, 2)} if placed else {"left_alone": True}
    record = Record(
        "balance",
        outcome.clip.name,
        overall.record.reference or hero.name,
        reading.space,
        options={"hero": hero.name, **options},
        moments={KEY: reading.palette},
        warnings=tuple(note.worded(flag, os.path.basename) for note in outcome.notes if note.is_warning),
    )
    look = Look(record=record, view=ViewName(view.display, view.name) if view else None)
    if placed is None:
        return look
    own, shared = _at_white(placed.steps, reading.white), _at_white(overall.steps, reading.white / hero_white)
    steps = (*own, *shared)
    return replace(look, steps=steps if len(steps) <= MAX_STEPS else _fewer(steps))


def _at_white(steps: tuple[Step, ...], white: float) -> tuple[Step, ...]:
    """Return steps that were fitted with white at 1, for a picture whose white is elsewhere."""
    scale = Matrix(np.eye(3) * white)
    return steps if white == 1 or not steps else (scale.inverted(), *steps, scale)


def _fewer(steps: tuple[Step, ...]) -> tuple[Step, ...]:
    """Make room for two looks in one. Only matrices of a kind are merged, so that strength still works."""
    merged: list[Step] = []
    for step in steps:
        last = merged[-1] if merged else None
        if isinstance(step, Matrix) and isinstance(last, Matrix) and step.fitted == last.fitted:
            both = last.then(step)
            merged[-1] = Matrix(both.matrix, both.offset, step.fitted)
        else:
            merged.append(step)
    return tuple(merged)
