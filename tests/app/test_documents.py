"""Nothing is lost: not by a killed server, another program, or a full disk."""

import errno
import os

import pytest

from slopewise.app.document.document import ChangedOnDisk, Document
from slopewise.app.folder import Folder
from slopewise.app.work.runs import Runs
from slopewise.errors import InputError
from slopewise.io.study_file import example_text


@pytest.fixture
def document(tmp_path):
    (tmp_path / "a.toml").write_text('title = "a"\n')
    return Document(Folder(tmp_path), "a.toml")


def retitle(document, title, field=None):
    document.edit(lambda table: table | {"title": title}, field)


def test_a_draft_outlives_its_server_until_it_is_saved(document, tmp_path):
    retitle(document, "b")
    again = Document(Folder(tmp_path), "a.toml")
    assert again.now.table == {"title": "b"} and not again.is_saved and not again.has_conflict
    again.save()
    assert (tmp_path / "a.toml").read_text() == 'title = "b"\n'
    assert not list(tmp_path.rglob("draft*"))


@pytest.mark.parametrize("is_restarted", [False, True])
def test_a_file_that_changed_meanwhile_is_not_overwritten_unasked(document, tmp_path, is_restarted):
    retitle(document, "mine")
    (tmp_path / "a.toml").write_text('title = "theirs"\n')
    document = Document(Folder(tmp_path), "a.toml") if is_restarted else document
    with pytest.raises(ChangedOnDisk):
        document.save()
    assert "theirs" in (tmp_path / "a.toml").read_text()
    document.take_disk()
    assert document.is_saved and document.now.table == {"title": "theirs"}
    document.undo()
    document.save()
    assert "mine" in (tmp_path / "a.toml").read_text()


def test_a_saved_study_follows_its_file_and_survives_its_removal(document, tmp_path):
    (tmp_path / "a.toml").write_text('title = "theirs"\n')
    assert document.follow_disk() and document.now.table == {"title": "theirs"}
    (tmp_path / "a.toml").unlink()
    assert document.follow_disk() and not document.is_saved
    document.save()
    assert "theirs" in (tmp_path / "a.toml").read_text()


def test_typing_in_one_field_is_one_step_to_undo(document):
    for title in ("b", "bc", "bcd"):
        retitle(document, title, "title")
    retitle(document, "e")
    titles = []
    while document.can_undo:
        document.undo()
        titles.append(document.now.table["title"])
    assert titles == ["bcd", "a"]


def test_on_a_full_disk_the_file_and_the_edits_both_stay(offline, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    offline.open(text := example_text("nailed-cut")).show("Study")
    with monkeypatch.context() as patch:
        patch.setattr("pathlib.Path.replace", full)
        offline.act("Title", "Kept").send("save")
        assert "No draft is kept" in offline.text("problems")
        assert "No space left" in offline.text("notice") and "Download a copy" in offline.text(
            "notice"
        )
    assert (offline.folder / "study.toml").read_text() == text
    assert not list(offline.folder.rglob("*.part"))
    offline.send("save")
    assert 'title = "Kept"' in (offline.folder / "study.toml").read_text()
    assert "No draft" not in offline.text("problems")


def test_text_that_is_not_toml_opens_saves_and_shows_its_line(offline):
    offline.open('title = "a"\ncohesion = 10 kPa\n')
    (area,) = (each for each in offline.elements("panel") if each[0] == "textarea")
    assert area[2]["data-faults"] == "2" and "takes no unit" in offline.text("problems")
    offline.send("event", handler=area[3]["input"], value="[half").send("save")
    assert (offline.folder / "study.toml").read_text() == "[half"


def test_a_run_outlives_its_server_and_its_record_chooses_no_place(offline):
    offline.open(example_text("nailed-cut"))
    offline.tab.shows.options["fs"] = {"solver": "bishop", "out": "..", "scheduler": "a"}
    offline.send("run")
    (run,) = Runs(offline.workspace.folder, lambda: None).of("study.toml")
    assert (run.state, run.options) == ("stopped", {"solver": "bishop"})
    assert run.is_of(offline.tab.study)


def test_a_new_file_never_takes_the_place_of_another(tmp_path):
    folder = Folder(tmp_path)
    names = [folder.add("../../a.csv", content) for content in (b"1", b"2", b"1")]
    assert names == ["a.csv", "a-2.csv", "a.csv"]
    with pytest.raises(InputError, match="outside the folder"):
        folder.add("a.csv", b"1", beside="../b.toml")
