"""The compiled parser of large tables changes nothing but the speed."""

import gzip
import logging
import subprocess
import sys
from logging.handlers import BufferingHandler
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from kinaware.errors import KinawareError
from kinaware.recordings.reader import read_blocks
from kinaware.recordings.tables import cells
from kinaware.recordings.tables.clean_rows import clean_rows

pytest.importorskip("pyarrow")

HEADERS = ["t,fz,copx,copy", "t,fz,note,copy", "Time (s),Fz (N),COPx (mm),COPy (mm)", "n,t,fz,note"]
ODD_CELLS = [
    *("", " ", " 1", "1 ", "+1", "-0", ".5", "5.", ".", "-", "--1", "+-1", "1e", "1e400", "1e-400"),
    *("nan", "NaN", "-nan", "nan(1)", "inf", "-Infinity", "NA", "null", "0x10", "1_0", "1d3", "1f"),
    *('"1"', "#", "1,5", "1,200", "1 200", "\u22121", "\ufeff1", "\u0661", "\x00", "\x1a", "Total"),
]
ODD_LINES = ["", " ", ",,,", ";;;", "# note", "1", "1,2,3,4,5", "Total,1,2,3", "Notes", *HEADERS]


def outcome(path, large_characters):
    """Every block to the bit, all that is logged, and the refusal."""
    log, said, found = logging.getLogger("kinaware"), BufferingHandler(10_000), []
    log.addHandler(said)
    with (
        patch.multiple(cells, _BLOCK_CHARACTERS=200, _LARGE_CHARACTERS=large_characters),
        np.errstate(all="ignore"),
    ):
        try:
            for block in read_blocks(path):
                columns = {"t": block.t, **block.channels}
                found.append({name: repr(own.tolist()) for name, own in columns.items()})
        except KinawareError as error:
            found.append(str(error))
        finally:
            log.removeHandler(said)
    return found, [record.getMessage() for record in said.buffer]


@settings(max_examples=200, deadline=None, derandomize=True)
@given(
    header=st.sampled_from(HEADERS),
    mark=st.sampled_from(",;\t"),
    odd_cells=st.lists(
        st.tuples(
            st.integers(12, 49),
            st.integers(0, 3),
            st.sampled_from(ODD_CELLS) | st.floats().map(repr) | st.text("0123456789.e-+"),
        ),
        max_size=3,
    ),
    odd_lines=st.lists(st.tuples(st.integers(12, 50), st.sampled_from(ODD_LINES)), max_size=1),
    line_end=st.sampled_from(["\n", "\r\n"]),
    cut=st.integers(0, 12),
    packed=st.booleans(),
)
def test_both_parsers_give_the_same_rows_warnings_and_refusals(
    tmp_path_factory, header, mark, odd_cells, odd_lines, line_end, cut, packed
):
    rows = [[f"{n / 100}", f"{700 + n / 7}", f"{n / 1000}" * (n % 5 > 0), "0.1"] for n in range(50)]
    for row, column, cell in odd_cells:
        rows[row][column] = cell
    lines = [mark.join(row) for row in rows]
    for row, line in odd_lines:
        lines.insert(row, line)
    text = line_end.join([header.replace(",", mark), *lines, ""])
    data = text[: len(text) - cut].encode()
    path = tmp_path_factory.getbasetemp() / "either_parser.csv"
    path.write_bytes(gzip.compress(data) if packed else data)
    assert outcome(path, 0) == outcome(path, len(data))


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.lists(st.floats(allow_nan=False), min_size=1), st.sampled_from(["r", "f", ".25e", "g"]))
def test_numbers_are_rounded_as_python_rounds_them(numbers, form):
    texts = [repr(number) if form == "r" else format(number, form) for number in numbers]
    values = clean_rows("".join(f"{text},\n" for text in texts), ",", 2, [1, 0])
    assert np.isnan(values[:, 0]).all()
    assert repr(values[:, 1].tolist()) == repr([float(text) for text in texts])


@pytest.mark.parametrize(("rows", "imported"), [(1000, []), (200_000, ["pyarrow"])])
def test_arrow_is_imported_for_large_files_alone_and_pandas_never(tmp_path, rows, imported):
    path = tmp_path / "floor.csv"
    path.write_text("t,fz\n" + "".join(f"{n / 1000},700.25\n" for n in range(rows)))
    program = (
        "import pathlib, sys; from kinaware.recordings.reader import read_recording;"
        "print(len(read_recording(pathlib.Path(sys.argv[1]))),"
        " [name for name in ('pyarrow', 'pandas') if name in sys.modules])"
    )
    printed = subprocess.check_output([sys.executable, "-c", program, path], text=True)
    assert printed.strip() == f"{rows} {imported}"
