import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from kinaware import gesture
from kinaware.errors import KinawareError
from kinaware.gesture.model import GestureModel
from kinaware.model_file import ModelFile

SHIPPED = Path(gesture.__file__).with_name("demo_paper.model")


def altered(path, name, content):
    with zipfile.ZipFile(SHIPPED) as source, zipfile.ZipFile(path, "w") as target:
        for each in source.namelist():
            target.writestr(each, content if each == name else source.read(each))
    return path


def npy(array):
    np.save(stream := io.BytesIO(), array, allow_pickle=True)
    return stream.getvalue()


def header(**changes):
    with zipfile.ZipFile(SHIPPED) as source:
        return json.dumps(json.loads(source.read("header.json")) | changes)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("header.json", header(version=2), "format 2 is newer"),
        ("header.json", header(task="speed"), "a model for speed, not for gesture"),
        ("header.json", header(details={}), "damaged"),
        ("0/scale.npy", npy(np.array([{}], dtype=object)), "damaged"),
        ("0/scale.npy", npy(np.full(6, np.nan)), "not finite"),
        ("0/centroids.npy", npy(np.ones((3, 2))), "damaged"),
        ("confusion.npy", npy(np.ones((2, 2))), "damaged"),
    ],
    ids=["newer", "other task", "no details", "pickle", "nan", "misshapen", "wrong size"],
)
def test_a_model_that_cannot_be_trusted_is_refused(tmp_path, name, content, cause):
    with pytest.raises(KinawareError, match=f"bad.model: .*{cause}"):
        GestureModel.load(altered(tmp_path / "bad.model", name, content))


@given(st.integers(0, SHIPPED.stat().st_size - 1), st.integers(1, 255), st.booleans())
def test_a_damaged_file_is_refused_or_reads_the_same(tmp_path_factory, place, flip, truncate):
    content = bytearray(SHIPPED.read_bytes())
    content[place] ^= flip
    path = tmp_path_factory.getbasetemp() / "damaged.model"
    path.write_bytes(content[:place] if truncate else content)
    try:
        model = GestureModel.load(path)
    except KinawareError as error:
        assert str(error).startswith(str(path))
    else:
        assert (
            model.classifiers[0].emissions == GestureModel.load(SHIPPED).classifiers[0].emissions
        ).all()


def test_a_failed_save_leaves_the_old_model(tmp_path):
    (path := tmp_path / "model").write_bytes(b"old")
    with pytest.raises(KinawareError, match="not finite"):
        ModelFile("gesture", "default", {}, {"weights": np.array([np.nan])}).save(path)
    with pytest.raises(ValueError, match="JSON"):
        ModelFile("gesture", "default", {"bad": float("nan")}, {}).save(path)
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]
