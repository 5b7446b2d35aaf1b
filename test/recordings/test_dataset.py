"""Indexes and labels, however they were saved."""

import pytest

from kinaware.recordings.dataset import list_entries, load_labelled
from kinaware.signal.labelled import Span
from support.layouts import table, workbook

INDEX, LABELS = "file,subject,speed\nwalk.csv,7,1.5\n", "start,end,label\n1,2,walk\n"


def save(path, text):
    if path.suffix == ".xlsx":
        workbook(path, {"Sheet1": text})
    else:
        path.write_text(text.replace(",", "\t") if path.suffix == ".tsv" else text)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "walk.csv").write_text(table("t,<a@>", "{t},{a}"))
    return tmp_path


@pytest.mark.parametrize("suffix", [".CSV", ".csv.txt", ".csv.csv", ".tsv", ".xlsx"])
def test_an_index_and_labels_are_found_under_another_suffix(folder, suffix):
    save(folder / f"walk.Labels{suffix}", LABELS)
    assert [entry.name for entry in list_entries(folder)] == ["walk.csv"]
    save(index := folder / f"Index{suffix}", INDEX)
    for (entry,) in (list_entries(folder), list_entries(index)):
        assert (entry.subject, entry.speed_m_s, entry.spans()) == ("7", 1.5, [Span(1, 2, "walk")])


def test_a_recording_of_the_index_finger_is_no_index(folder):
    (folder / "walk.csv").rename(folder / "right_index.csv")
    assert [entry.name for entry in list_entries(folder)] == ["right_index.csv"]


def test_a_unit_in_a_columns_name_is_applied(folder):
    save(folder / "index.csv", "File,Speed (km/h),Weight [kg]\nwalk.csv,5.4,100\n")
    save(folder / "walk.labels.csv", "Start (ms),End (ms),Label,value\n1000,2000,walk,two feet\n")
    (entry,) = list_entries(folder)
    assert (entry.speed_m_s, entry.weight_n) == pytest.approx((1.5, 980.665))
    assert entry.spans() == [Span(1, 2, "walk")]


def test_an_index_as_a_spreadsheet_on_a_mac_leaves_it(folder):
    text = 'file,label,note,speed\nwalk.csv,cafe\u0301,"one\n\n""two""",1.5\nTotal,,,1.5\n'
    (folder / "index.csv").write_text(text, encoding="utf-8")
    (entry,) = list_entries(folder, must_exist=False)
    assert (entry.label, entry.speed_m_s) == ("caf\u00e9", 1.5)


@pytest.mark.parametrize(
    ("index", "labels", "said"),
    [
        (INDEX, LABELS, ""),
        ("file,subject_code\nwalk.csv,a\n", LABELS, "did you mean 'subject'"),
        ("file,subject\nwalk.csv,S1\nwalk.csv,s1\n", LABELS, "different subjects: 'S1', 's1'"),
        (INDEX, LABELS + "2,3,Walk\n", "different labels: 'Walk', 'walk'"),
        (INDEX, "start,end,label\n1000,2000,walk\n", "1 of its 1 spans lie outside"),
    ],
)
def test_a_likely_slip_gets_a_warning(folder, caplog, index, labels, said):
    save(folder / "index.csv", index)
    save(folder / "walk.labels.csv", labels)
    load_labelled(list_entries(folder))
    assert said in caplog.text
    assert bool(caplog.text) == bool(said)


@pytest.mark.parametrize(
    ("rows", "ends"),
    [
        ('start,end,label\n2.5,"1,040",walk', (2.5, 1040)),
        ('start,end,label\n990,"1,040",walk', (990, 1040)),
        ("start;end;label\n2,5;1.040;walk", (2.5, 1040)),
        ("start;end;label\n0,5;1,040;walk", (0.5, 1.04)),
        ("start,end,label\n1.040,120,walk", (1.04, 120)),
    ],
)
def test_the_other_numbers_tell_thousands_from_a_fraction(folder, rows, ends):
    save(folder / "walk.labels.csv", rows)
    assert list_entries(folder)[0].spans() == [Span(*ends, "walk")]


def test_thousands_in_a_weight(folder):
    save(folder / "index.csv", 'file,speed,weight_n\nwalk.csv,1.5,"1,100"\n')
    assert list_entries(folder)[0].weight_n == 1100


@pytest.mark.parametrize("labels", ["walk.labels.csv", "walk_Left.csv.labels.csv"])
def test_labels_are_found_under_a_name_that_is_nearly_right(folder, labels):
    (folder / "walk.csv").rename(folder / "walk_Left.csv")
    save(folder / labels, LABELS)
    assert list_entries(folder)[0].spans() == [Span(1, 2, "walk")]


def test_labels_under_another_name_are_not_passed_over_in_silence(folder, caplog):
    save(folder / "walk_labels.csv", LABELS)
    assert list_entries(folder)[0].spans() == []
    assert "call it walk.labels.csv" in caplog.text
