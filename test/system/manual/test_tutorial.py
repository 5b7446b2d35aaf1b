"""The tutorial's commands print what it says, when they are run in its order."""

import re
import shlex

import pytest

from support import ROOT

PAGE = (ROOT / "docs/tutorial.md").read_text()
#: Each command, with the output that the page shows. A line of dots stands for any lines.
STEPS = re.findall(r"^\$ kinaware (.*)\n((?:(?![$`]).*\n)*)", PAGE, re.M)


def outline(text):
    """Without numbers and spacing, which differ between machines."""
    return " ".join(re.sub(r"-?\d[\d.]*\d|\d|─+", "#", text).split())


def shows(expected, printed):
    pieces = re.split(r"^\.\.\.$", expected, flags=re.M)
    return re.fullmatch(".*".join(re.escape(outline(each)) for each in pieces), outline(printed))


def test_other_words_than_those_shown_are_noticed():
    assert shows("fall  1.5\n...\n", "fall 12.25\ngot_up 3\n")
    assert not shows("fall  1.5\n...\n", "No events.\n")
    assert not shows("fall  1.5\n", "fall 1.5\nfall 2.5\n")


@pytest.mark.parametrize("task", ["fall", "mode"])
def test_the_steps_on_a_sample_print_what_is_shown(task, kinaware, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    steps = [(shlex.split(line), shown) for line, shown in STEPS if line.split()[1] == task]
    assert len(steps) > 1
    for words, expected in steps:
        status, out, err = kinaware(*words)
        assert status == 0, err
        assert shows(expected, out), out
