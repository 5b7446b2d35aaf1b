import pytest

from kinaware.files import read_yaml


@pytest.mark.parametrize(
    "text",
    [
        "node:\n  gain: 0.05\n  name: e5\n",
        "node:\n  gain: 5e-2\n  name: e5\n",
        "node:\n\tgain: .5E-1\n\tname: e5\n",
        "node:\n\u00a0\u00a0gain:\u00a00.05\n\u00a0\u00a0name: e5\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_yaml_as_people_type_and_save_it(tmp_path, text, encoding):
    (path := tmp_path / "own.yaml").write_text(text, encoding, newline="\r\n")
    assert read_yaml(path) == {"node": {"gain": 0.05, "name": "e5"}}
