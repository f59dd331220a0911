"""Balancing pictures and shots, from Python and from the command."""

import html
import os
import re
import sys

import numpy as np
import PyOpenColorIO as ocio
import pytest
import skimage.data

import grades
import orthograde
from orthograde.colour.spaces import Spaces
from orthograde.errors import OptionError, PictureError
from orthograde.images.picture import read_picture
from orthograde.jobs.scene import reading, solving
from orthograde.look.look import MAX_STEPS
from orthograde.look.steps import Matrix, Power, evaluate
from orthograde.shots.scene.clips import Clip, named
from orthograde.shots.scene.finding import find_scene, with_hero
from scene_making import error, framing, light_in, save, thrown

ODD = "<b>&.png"
SHOTS = ("hero.png", "a/take.png", "b/take.####.png", ODD)
ALL = ("--hero", "hero.png", "-o", "out", "--export", "ccc,ocio", "--render")


def test_an_angle_that_shares_nothing_with_the_hero_is_reached_through_the_others():
    truths = [framing(left, 20, (130, 160)) for left in (170, 0, 115, 55)]
    shots = [truths[0], *(thrown(truth, number) for number, truth in enumerate(truths[1:], 1))]
    looks = orthograde.balance(shots, shots[0])
    assert list(looks) == ["shot_1", "shot_2", "shot_3", "shot_4"]
    assert looks["shot_1"].steps == ()
    alone = error(orthograde.fit(shots[1], shots[0], "shot").apply(shots[1]), truths[1])
    assert error(looks["shot_2"].apply(shots[1]), truths[1]) < min(1.0, alone / 2)


def test_a_stranger_is_named_and_left_alone_and_a_reference_grades_the_rest(caplog, tmp_path):
    truth = framing(60)
    stranger = grades.decode(skimage.data.hubble_deep_field()[:96, :128] / 255).astype(np.float32)
    shots = {"wide": truth, "again": thrown(truth, 2), "stars": stranger, "black": 0 * truth}
    looks = orthograde.balance(shots, "wide", tmp_path, reference=thrown(truth, 1))
    assert "one look over the whole scene" in (tmp_path / "balance.html").read_text()
    for name in ("wide", "again"):
        assert error(looks[name].apply(shots[name]), thrown(truth, 1)) < 0.7
    np.testing.assert_allclose(looks["again"].with_strength(1e-6).apply(truth), truth, atol=1e-3)
    assert looks["stars"].steps == looks["black"].steps == ()
    assert "stars: does not seem to belong" in caplog.text and "black: is too plain" in caplog.text


@pytest.mark.parametrize(
    ("odds", "include", "named"), [(0.3, [], True), (0.3, ["other"], False), (3.0, [], False)]
)
def test_a_shot_that_may_not_belong_is_balanced_and_named(monkeypatch, odds, include, named):
    learnt = solving.by_learning
    monkeypatch.setattr(solving, "by_learning", lambda *given: learnt(*given)._replace(odds=odds))
    shots = {"hero": framing(170, 20, (130, 120)), "other": thrown(framing(0, 20, (130, 120)), 1)}
    look = orthograde.balance(shots, "hero", include=include)["other"]
    assert look.steps
    assert any("may not belong" in each for each in look.warnings) == named


def test_an_hdr_shot_keeps_its_own_white_and_bars_do_not_count(tmp_path):
    truth = framing(60)
    boxed = np.pad(thrown(truth, 2), ((20, 20), (0, 0), (0, 0)))
    save(tmp_path / "hero.png", truth), save(tmp_path / "boxed.png", boxed)
    orthograde.grade_files(
        orthograde.Look(),
        tmp_path / "boxed.png",
        tmp_path / "hdr.png",
        output_space="Rec.2100-PQ - Display",
        bit_depth=16,
    )
    seen = read_picture(tmp_path / "hdr.png", Spaces(None))
    light = seen.pixels[20:-20]
    looks = orthograde.balance([tmp_path / "hdr.png"], tmp_path / "hero.png")
    assert error(looks["hdr"].apply(light) / 2.03, truth) < 1.5


def test_two_long_looks_fit_in_one_and_still_fade():
    gain, scale = Matrix(np.diag([2, 1, 0.5]), fitted=True), Matrix(3 * np.eye(3))
    steps = (scale, scale, gain, gain, Power(1), scale.inverted(), scale.inverted()) * 6
    look = orthograde.Look(solving._fewer(steps))
    assert len(look.steps) <= MAX_STEPS < len(steps)
    np.testing.assert_allclose(evaluate(look.steps, [0.1] * 3), evaluate(steps, [0.1] * 3))
    np.testing.assert_allclose(evaluate(look.with_strength(1e-9).steps, [0.1] * 3), 0.1, rtol=1e-6)


def test_names_are_safe_and_distinct():
    titles = [
        "../../up",
        "A",
        "a",
        "a_2",
        "",
        "CON",
        "x\ny:$SHOT",
        "é" * 300,
        "C:\\a.mov",
        "p.####",
        "Ünï 場面",
    ]
    names = [clip.name for clip in named([Clip(title, None) for title in titles])]
    assert names[:7] == ["up", "A", "a_3", "a_2", "shot", "shot_CON", "x_y_SHOT"]
    assert names[7:] == ["é" * 56, "C_a", "p", "Ünï_場面"]


def test_names_keep_to_the_letters_that_file_names_can_hold(monkeypatch):
    monkeypatch.setattr(sys, "getfilesystemencoding", lambda: "latin-1")
    clips = named([Clip(title, None) for title in ("Café 場面", "場", "面")])
    assert [clip.name for clip in clips] == ["Café", "shot", "shot_2"]


@pytest.mark.parametrize(
    ("files", "hero", "names", "place"),
    [
        ("IMG_009.jpg IMG_010.jpg", "in/IMG_010.jpg", "IMG_009 IMG_010", 1),
        ("a_001.exr a_002.exr", "a_002.exr", "a_001 a_002", 1),
        ("a_001.exr a_002.exr", "other.png", "in other", 1),
        ("10.jpg 9.jpg IMG_001.jpg IMG_002.jpg notes.txt", "10", "9 10 IMG_001 IMG_002", 1),
        ("a.1001.png a.1002.png b.0010.png b.0020.png", "in/a.1002.png", "a b.0010 b.0020", 0),
        ("s1/v1/p_001.png s1/v1/p_002.png s2/v1/p.png", "in/s1/v1", "s1_p s2_p", 0),
        ("a.png b.png out/.orthograde-balance/x out/graded/a.png", "b", "a b", 1),
    ],
)
def test_a_folder_gives_its_shots(tmp_path, monkeypatch, files, hero, names, place):
    monkeypatch.chdir(tmp_path)
    for path in (tmp_path / "in" / name for name in files.split()):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("x")
    scene, found = with_hero(find_scene("in", None, None, None, hero), hero)
    assert ([clip.name for clip in scene.clips], found) == (names.split(), place)


def test_numbered_stills_may_follow_their_hero_and_loose_frames_are_remarked_on(tmp_path, cli):
    paths = [str(save(tmp_path / f"p.{frame}.png", framing(60, size=(32, 24)))) for frame in (101, 102, 103)]
    result = cli("balance", *paths, "--hero", paths[0], "-o", tmp_path / "out")
    assert "p.###.png: each frame is taken for a shot" in result.stderr
    assert len(list(tmp_path.glob("out/*.json"))) == 3


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("scene")
    save(folder / "hero.png", framing(60)), save(folder / "a/take.png", thrown(framing(70), 1))
    for frame in (1001, 1002):
        save(folder / f"b/take.{frame}.png", thrown(framing(frame - 950), 2))
    (folder / ODD).write_text("no picture")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.delenv("OCIO", raising=False)
        for name in ("av", "opentimelineio"):  # pictures need no extra
            patch.setitem(sys.modules, name, None)
        orthograde.balance(SHOTS, "hero.png", "out", export="ccc,ocio", render=True)
    return folder


@pytest.fixture
def scene(first_run, monkeypatch):
    monkeypatch.chdir(first_run)
    return first_run


def dates(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def test_each_shot_gets_a_look_and_graded_media(scene):
    assert sorted(path.name for path in scene.glob("out/*.json")) == [
        "a_take.json",
        "b_take.json",
        "hero.json",
    ]
    assert error(light_in("out/graded/a_take.png"), framing(70)) < 1
    assert error(light_in("out/graded/b_take/take.1002.png"), framing(52)) < 1
    np.testing.assert_array_equal(light_in("out/graded/hero.png"), light_in("hero.png"))


def test_ocio_finds_each_shots_cdl_and_look(scene, through_ocio):
    source = light_in("a/take.png")
    cdl = ocio.CDLTransform.CreateFromFile("out/balance.ccc", "a_take")
    assert error(grades.decode(through_ocio(cdl, grades.encode(source).astype("f4"))), framing(70)) < 1.5
    change = ocio.LookTransform("Linear Rec.709 (sRGB)", "Linear Rec.709 (sRGB)", "balance")
    for name in ("hero", "a_take", "b_take"):
        result = through_ocio(change, source, "out/ocio/config.ocio", SHOT=name)
        np.testing.assert_allclose(result, orthograde.load_look(f"out/{name}.json").apply(source), atol=2e-3)


def test_the_page_has_the_doubts_first_and_then_every_shot_in_order(scene):
    page = (scene / "out/balance.html").read_text()
    assert re.findall(r"<b>\d\. <bdi>(.*?)</bdi>", page) == ["hero", "a_take", "b_take", "b"]
    assert re.findall(r'href="#shot-(\d)"', page)[0] == "4"
    assert page.count("<img") == 6 and html.escape(ODD) in page and ODD not in page


def test_a_second_run_redoes_only_what_changed_and_lists_the_bad_shot(scene, cli, monkeypatch):
    read, measure = [], reading._measured
    monkeypatch.setattr(
        reading, "_measured", lambda source, *rest: read.append(source) or measure(source, *rest)
    )
    before = dates(scene / "out")
    result = cli("balance", *SHOTS, *ALL, status=1)
    assert f"not these:\n  b: {ODD}: " in result.stderr
    assert dates(scene / "out") == before and read == [ODD]

    os.utime("b/take.1001.png", ns=(1, 1))
    os.remove("out/graded/a_take.png")
    cli("balance", *SHOTS, *ALL, status=1)
    changed = {path.name for path, date in dates(scene / "out/graded").items() if before[path] != date}
    assert changed == {"a_take.png", "take.1001.png", "take.1002.png"} and "a/take.png" not in read


@pytest.mark.parametrize(
    ("shots", "hero", "options", "kind", "words"),
    [
        ([], 0, {}, OptionError, "is empty"),
        (["hero.png"], "wide", {}, OptionError, "The shots are hero"),
        (["hero.png"], 0, {"include": "wide"}, OptionError, "'wide' is not among the shots"),
        (["hero.png"], 3, {}, OptionError, "no place"),
        (["hero.png"], "gone.png", {}, PictureError, "the hero gone cannot be used"),
        (["hero.png", "cut.edl"], 0, {}, OptionError, "Give it alone"),
        (["hero.png"] * 10_001, 0, {}, OptionError, "limit of 10,000"),
        (["hero.png"], 0, {"export": "ccc"}, OptionError, "nowhere to write"),
        (["hero.png"], 0, {"export": "xml", "output": "x"}, OptionError, "no export 'xml'"),
        (["hero.png"], 0, {"output": "hero.png"}, OptionError, "not a folder"),
        (["hero.png"], 0, {"source_space": "nothing"}, OptionError, "nothing"),
    ],
)
def test_mistakes_are_named(scene, shots, hero, options, kind, words):
    with pytest.raises(kind, match=words):
        orthograde.balance(shots, hero, **options)
