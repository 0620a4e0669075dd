"""Nobody's change is lost unasked, whatever is done in the planner and to its file."""

import itertools
import json
import re
import shutil

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import geocov
from geocov.planner import document as document_module
from geocov.planner.document import Document
from geocov.planner.drafts import copy_with_work, draft_path
from geocov.planner.edit_kinds import EDIT
from geocov.study.contents import origin_of
from geocov.study.section import keys_of
from tests.planner.conftest import STUDY, add_in_editor


def change(document, site, **keys):
    document.edit(EDIT.validate_python({"action": "change_site", "site": site, "keys": keys}))
    document.keep_draft()


def choose(document, table, **keys):
    document.edit(EDIT.validate_python({"action": "change_settings", "table": table, "keys": keys}))
    document.keep_draft()


def restarted(document):
    document.keep_draft()
    return Document(document.path)


def is_saved(document):
    """Press Save. False if it asks what to do instead."""
    try:
        document.save()
    except geocov.errors.OutputError as error:
        if "save a copy, or load the file" not in str(error):
            raise
        return False
    return True


class PlannerAndEditor(RuleBasedStateMachine):
    """Two people work on one file, and every change that either makes has a mark of its own.

    The planner's user gives site A a new height. The editor adds a site, or a comment. Work is
    given up only by building on it, by editing in place of Redo, or by saving a later step.
    """

    def __init__(self, folder):
        super().__init__()
        shutil.rmtree(folder, ignore_errors=True)
        shutil.rmtree(draft_path(folder).parent, ignore_errors=True)
        folder.mkdir()
        (folder / "valley.toml").write_text(STUDY)
        self.document = Document(folder / "valley.toml")
        self.numbers = itertools.count(100)
        self.editors_marks = []
        self.owed_heights = set()
        self.has_editor_written = False

    @property
    def height(self):
        return self.document.study.all_sites[0].height_m

    def heights_under(self, button):
        """Those that pressing Undo or Redo again and again would show."""
        document = self.document
        press, back = document.undo, document.redo
        if button == "redo":
            press, back = back, press
        heights = []
        while getattr(document, f"{button}_label"):
            press()
            heights.append(self.height)
        for _ in heights:
            back()
        return heights

    @rule(renames=st.booleans())
    def edit(self, renames):
        self.owed_heights -= {self.height, *self.heights_under("redo")}
        number = next(self.numbers)
        keys = {"name": f"A{number}", "lat": 45 + number / 1e4} if renames else {}
        change(self.document, self.document.study.all_sites[0].name, height_m=number, **keys)
        self.document.prove()
        self.owed_heights.add(number)

    @rule()
    def refused_drag(self):
        before = self.height, self.heights_under("redo")
        change(self.document, "B", lat=47.0)
        self.document.take_back()
        assert (self.height, self.heights_under("redo")) == before

    @rule(times=st.integers(1, 3))
    def undo(self, times):
        for _ in range(times):
            self.document.undo()

    @rule(times=st.integers(1, 3))
    def redo(self, times):
        for _ in range(times):
            self.document.redo()

    @rule(is_comment=st.booleans(), then=st.sampled_from([None, "load", "kill_and_serve"]))
    def change_on_disk(self, is_comment, then):
        path = self.document.path
        mark = f"Editor {next(self.numbers)}"
        if is_comment:
            path.write_text(f"# {mark}\n{path.read_text()}")
        else:
            add_in_editor(path, mark)
        self.editors_marks.append((path, mark))
        self.has_editor_written = True
        if then:
            getattr(self, then)()

    @precondition(lambda self: self.has_editor_written)
    @rule()
    def load(self):
        self.document.reload()
        assert not self.document.is_stale()

    @rule()
    def kill_and_serve(self):
        height = self.height if self.document.is_unsaved else None
        self.document = restarted(self.document)
        assert height in (None, self.height)

    @rule()
    def save(self):
        height, is_stale = self.height, self.document.is_stale()
        assert is_saved(self.document) != is_stale
        assert self.has_editor_written or not is_stale
        if not is_stale:
            self.check_written(height)

    @precondition(lambda self: self.document.is_stale())
    @rule()
    def save_copy(self):
        height = self.height
        self.document.save_copy()
        self.check_written(height)

    def check_written(self, height):
        assert geocov.Study.load(self.document.path).all_sites[0].height_m == height
        self.owed_heights -= {height, *self.heights_under("undo")}

    @invariant()
    def the_editors_changes_are_in_their_files(self):
        for path, mark in self.editors_marks:
            assert mark in path.read_text()

    @invariant()
    def save_would_ask_before_dropping_an_editors_change(self):
        if not self.document.is_stale():
            marks = [mark for path, mark in self.editors_marks if path == self.document.path]
            assert all(mark in origin_of(self.document.study).file.text for mark in marks)

    @invariant()
    def the_users_changes_can_be_reached(self):
        assert self.owed_heights <= {
            self.height,
            *self.heights_under("undo"),
            *self.heights_under("redo"),
        }

    @invariant()
    def a_sites_comments_stay_with_it(self):
        assert re.search(r"# the first\n(.+\n){3}.*# surveyed", self.document.path.read_text())


def test_nobodys_change_is_lost_unasked(tmp_path, own_cache):
    run_state_machine_as_test(
        lambda: PlannerAndEditor(tmp_path / "plan"),
        settings=settings(max_examples=110, stateful_step_count=25),
    )


def test_a_draft_of_an_older_file_never_replaces_the_newer(study_file):
    change(Document(study_file), "A", height_m=55)
    add_in_editor(study_file, "Theirs")
    document = Document(study_file)
    document.undo()
    assert not document.is_stale()
    document.redo()
    assert not is_saved(document)
    document.reload()
    document.undo()
    assert not is_saved(restarted(document))
    assert "Theirs" in study_file.read_text()


def test_saving_on_the_newer_file_does_not_clear_the_way_for_older_steps(study_file):
    document = Document(study_file)
    add_in_editor(study_file, "Theirs")
    document.reload()
    change(document, "A", height_m=55)
    assert is_saved(document)
    document.undo()
    document.undo()
    assert not is_saved(document)


def test_ones_own_save_can_be_undone_and_saved_over(study_file):
    document = Document(study_file)
    change(document, "A", name="Peak", lat=45.01)
    assert is_saved(document)
    document.undo()
    assert is_saved(document)
    assert study_file.read_text() == STUDY


def test_undoing_a_saved_deletion_brings_back_the_sites_comments(study_file):
    document = Document(study_file)
    document.edit(EDIT.validate_python({"action": "remove_site", "site": "A"}))
    assert is_saved(document)
    document.undo()
    assert is_saved(restarted(document))
    assert study_file.read_text() == STUDY


def test_an_edit_after_undoing_a_load_keeps_the_editors_comment(study_file):
    document = Document(study_file)
    change(document, "A", height_m=55)
    study_file.write_text(f"# Theirs\n{STUDY}")
    document.reload()
    document.undo()
    document.undo()
    change(document, "B", height_m=44)
    assert is_saved(document)
    assert study_file.read_text().startswith("# Theirs")


def test_work_behind_two_loads_outlives_two_kills(study_file):
    document = Document(study_file)
    for height_m in 55, 66:
        change(document, "A", height_m=height_m)
        document.reload()
    document = restarted(restarted(document))
    for height_m in 66, 55:
        document.undo()
        assert document.study.site("A").height_m == height_m


def test_a_draft_in_the_first_layout_is_restored(study_file):
    change(Document(study_file), "A", height_m=55)
    kept = json.loads(draft_path(study_file).read_text())
    draft_path(study_file).write_text(json.dumps({k: kept[k] for k in ("file", "digest", "study")}))
    assert is_saved(Document(study_file))
    assert "height_m = 55.0  # surveyed" in study_file.read_text()


def test_a_change_while_the_text_is_being_made_is_not_replaced(study_file, monkeypatch):
    document = Document(study_file)
    change(document, "A", height_m=55)
    save_study = document_module.save_study

    def too_slowly(*arguments):
        add_in_editor(study_file, "Theirs")
        return save_study(*arguments)

    monkeypatch.setattr(document_module, "save_study", too_slowly)
    assert not is_saved(document)
    assert "Theirs" in study_file.read_text()


def test_a_new_table_under_the_studys_glob_is_a_change_on_disk(study_file):
    header = "name,lat,lon,height_m,frequency_mhz,erp_w\n"
    study_file.with_name("north.csv").write_text(header + "A,45,10,30,450,1\n")
    study_file.write_text('sites = "*.csv"\n' + STUDY.partition("[[")[0])
    document = Document(study_file)
    change(document, "A", height_m=55)
    study_file.with_name("south.csv").write_text(header + "B,44.99,10,30,450,1\n")
    assert not is_saved(document)
    assert document.is_stale()


def test_a_copy_takes_no_name_that_has_results_and_its_copies_are_found(study_file):
    study_file.with_name("valley-2-results").mkdir()
    document = Document(study_file)
    document.save_copy()
    document.save_copy()
    assert copy_with_work(study_file) is None
    change(document, "A", height_m=55)
    assert copy_with_work(study_file) == study_file.with_name("valley-3-2.toml")


def test_a_second_damaged_draft_does_not_replace_the_first(study_file):
    draft = draft_path(study_file)
    draft.parent.mkdir()
    for text in "{", "[]":
        draft.write_text(text)
        assert "could not be read" in Document(study_file).notice
    assert sorted(path.read_text() for path in draft.parent.iterdir()) == ["[]", "{"]


def test_comments_follow_a_site_through_renaming_moving_and_a_restart(study_file):
    document = Document(study_file)
    change(document, "A", name="Spare", lat=45.01)
    change(document, "B", name="A", lon=10.02)
    assert is_saved(restarted(document))
    assert study_file.read_text() == (
        STUDY.replace('"A"\nlat = 45.0\n', '"Spare"\nlat = 45.01\n')
        .replace('"B"', '"A"')
        .replace("10.03", "10.02")
    )


def test_another_model_and_back_keeps_the_first_ones_keys(study_file):
    model = '[model]\nname = "itm"\nclimate = "desert"  # dry\nsituation_percent = 90\n'
    study_file.write_text(f"{STUDY}\n{model}")
    document = Document(study_file)
    choose(document, "model", name="free-space")
    (effect,) = document.save_effects()
    assert "free-space does not use: situation_percent, climate" in effect
    choose(document, "model", name="p1812")
    document = restarted(document)
    choose(document, "model", name="itm")
    assert not document.is_unsaved
    assert not document.save_effects()


def test_a_preset_and_back_keeps_the_ratio(study_file):
    study_file.write_text(f"{STUDY}\n[service]\nrequired_cinr_db = 21\n")
    document = Document(study_file)
    for criterion in "p25-daq3.4", "fm5-daq3.0", None:
        choose(document, "service", criterion=criterion)
    assert document.study.service.required_cinr_db == 21


def test_a_preset_with_no_earlier_ratio_becomes_its_own_ratio(study_file):
    study_file.write_text(f'{STUDY}\n[service]\ncriterion = "p25-daq3.4"\n')
    document = Document(study_file)
    choose(document, "service", criterion=None)
    assert document.study.service.required_cinr_db == 17.7


@pytest.mark.parametrize("shape", [{"beamwidth_deg": 65}, {"vertical_beamwidth_deg": 9}])
def test_another_antenna_and_back_keeps_its_shape_and_aim(study_file, shape):
    document = Document(study_file)
    change(document, "A", azimuth_deg=200, **shape)
    sector = keys_of(document.study.site("A"))
    change(document, "A", **dict.fromkeys(["antenna", "azimuth_deg", *shape]))
    change(document, "A", name="Peak")
    change(document, "Peak", beamwidth_deg=120, antenna=None)
    assert keys_of(document.study.site("Peak")) == sector | {"name": "Peak"}
