"""pip, rosdep and the manual ask for the same versions, which are those that CI tries."""

import re
from xml.etree import ElementTree

import kinaware
from support import ROOT
from support.environments import lower_bounds

PACKAGE = ElementTree.parse(ROOT / "package.xml").getroot()
PIP_NAMES = {"serial": "pyserial", "sklearn": "scikit-learn", "yaml": "pyyaml"}


def test_there_is_one_version():
    assert PACKAGE.findtext("version") == kinaware.__version__


def test_a_robot_gets_every_library_from_rosdep_or_from_the_manuals_commands():
    by_rosdep = {
        each.text.removeprefix("python3-"): each.get("version_gte")
        for each in PACKAGE.iter("exec_depend")
        if each.text.startswith("python3-")
    }
    by_hand = re.findall(r"'([\w-]+)>=([\d.]+)", (ROOT / "docs/running.md").read_text())
    asked = {*by_hand, *((PIP_NAMES.get(name, name), v) for name, v in by_rosdep.items())}
    assert asked == set(lower_bounds().items())
