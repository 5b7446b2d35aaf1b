import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinaware.errors import KinawareError
from kinaware.recordings.convert import at_rate
from kinaware.recordings.dataset import list_entries
from kinaware.recordings.reader import read_recording
from kinaware.recordings.tables.plain_csv import write_csv
from kinaware.signal.labelled import Span
from kinaware.signal.samples import Samples

CLEAN = "t,ax,speed\n0.0,-1.5,\n0.5,2.25,3.0\n"


def read(tmp_path, content):
    (path := tmp_path / "r.csv").write_bytes(
        content if isinstance(content, bytes) else content.encode()
    )
    return read_recording(path)


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        gzip.compress(CLEAN.encode()),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        ("Müller's walk\n\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n", "\r\n") + ",,\r\n",
        CLEAN.replace("\n", "\r"),
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t").strip(),
        ' Speed , T ,note,AX,gx\nNA,0,"a, b","\u22121,5",\n# pause\n3,5e-1,x,2.25,\n',
        CLEAN + "1.0,7",
    ],
    ids=range(12),
)
def test_the_ways_of_saving_a_table_read_the_same(tmp_path, content):
    samples = read(tmp_path, content)
    assert (samples.t.tolist(), list(samples.channels)) == ([0, 0.5], ["ax", "speed"])
    assert samples.matrix(["ax", "speed"]).ravel() == pytest.approx(
        [-1.5, np.nan, 2.25, 3], nan_ok=True
    )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "the file is empty"),
        ("time,x\n1,2\n", "no header names .*it has 'time', 'x'.*--read columns="),
        ("t,ax\n", "no samples"),
        ("t,ax\n0,1\n1,abc\n", "line 3: ax is 'abc', not a number"),
        ("t,ax\n#DIV/0!,1\n", "line 2: t is '#DIV/0!', not a number"),
        ("t,ax\n0,1\n,2\n", "line 3: t has no value"),
        ("t,ax\n0,1,5\n", "line 2: 3 values under 2 column names"),
        ("t,ax,AX\n0,1,5\n", "'ax' is there twice"),
        (b"\x89PNG\0\1\2\3\4\5", "not a text file"),
        (gzip.compress(CLEAN.encode())[:-9], "damaged gzip"),
        ("x" * 200_000, "line 1: over the limit"),
    ],
    ids=range(11),
)
def test_a_refusal_names_the_file_the_place_and_the_cause(tmp_path, content, cause):
    with pytest.raises(KinawareError, match=f"r.csv: .*{cause}"):
        read(tmp_path, content)


@given(st.text('t,ax;\n\r"0.-e9 #\t\0é', max_size=40))
def test_any_text_is_read_or_refused(tmp_path_factory, text):
    try:
        samples = read(tmp_path_factory.getbasetemp(), "t,ax\n" + text)
    except KinawareError as error:
        assert "\n" not in str(error)
    else:
        assert np.isfinite(samples.t).all()


@given(
    st.lists(st.floats(-1e12, 1e12), min_size=1, max_size=20),
    st.sampled_from(["w.csv", "w.csv.gz"]),
)
def test_what_is_written_reads_back_exactly(tmp_path_factory, values, name):
    path, samples = (
        tmp_path_factory.getbasetemp() / name,
        Samples(np.array(values), {"gz": np.array(values)}),
    )
    assert write_csv(path, samples.blocks(7)) == len(values)
    back = read_recording(path)
    assert back.t.tolist() == back.channels["gz"].tolist() == values


def test_a_guessed_code_page_is_said(tmp_path, caplog):
    read(tmp_path, ("é\n" + CLEAN).encode())
    assert not caplog.text
    read(tmp_path, ("é\n" + CLEAN).encode("cp1252"))
    assert "r.csv: not UTF-8, so it was read as Windows-1252" in caplog.text


def test_resampling_keeps_gaps_empty_cells_and_each_fix_once():
    t = np.r_[0:1:0.01, 5:6:0.01]
    speed = np.where(np.arange(200) % 50 == 25, t, np.nan)
    channels = {"ax": 2 * t, "copx": np.where(t < 3, np.nan, 1), "speed": speed}
    rows = Samples.join(at_rate(Samples(t, channels).blocks(13), 10))
    assert rows.t == pytest.approx(np.r_[0.05:0.9:0.1, 5.05:5.9:0.1])
    assert rows.channels["ax"] == pytest.approx(2 * rows.t)
    assert np.isnan(rows.channels["copx"]).tolist() == [True] * 9 + [False] * 9
    assert rows.channels["speed"][np.isfinite(rows.channels["speed"])] == pytest.approx(
        [0.25, 0.75, 5.25, 5.75]
    )


def test_an_index_with_pairs_and_shared_labels(tmp_path):
    for name in ("a.1_left.csv.gz", "a.1_right.csv.gz"):
        (tmp_path / name).touch()
    (tmp_path / "index.csv").write_text(
        "Left;Right;Subject;speed\na.1_left.csv.gz;a.1_right.csv.gz;007;1,5\n"
    )
    (tmp_path / "a.1.labels.csv").write_text("start,end,label,value\n1,2,none,\n3,4,NA,0.5\n")
    (entry,) = list_entries(tmp_path)
    assert (entry.name, list(entry.paths)) == ("a.1_left.csv.gz", ["left", "right"])
    assert (entry.subject, entry.speed_m_s, entry.weight_n) == ("007", 1.5, None)
    assert entry.spans() == [Span(1, 2, "none"), Span(3, 4, "NA", 0.5)]
    (tmp_path / "index.csv").write_text("file\ngone.csv\n")
    with pytest.raises(KinawareError, match=r"index.csv: line 2: .*gone.csv does not exist"):
        list_entries(tmp_path)
