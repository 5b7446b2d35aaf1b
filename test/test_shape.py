"""Every recogniser has the shape that docs/architecture.md describes."""

import importlib
import inspect
import subprocess
import sys

import pytest

from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.settings import Settings
from kinaware.tasks import NAMES

pytestmark = pytest.mark.parametrize("task", NAMES)
PAIRED = ("speed", "gait")


def exported(task, role):
    package = importlib.import_module(f"kinaware.{task}")
    name = task.title().replace("_", "") + role
    return getattr(package, name) if name in package.__all__ else None


def test_the_package_exports_its_classes_from_the_usual_files(task):
    package = importlib.import_module(f"kinaware.{task}")
    classes = [each for name in package.__all__ if inspect.isclass(each := getattr(package, name))]
    events = [each for each in classes if issubclass(each, Event)]
    assert {each.__module__ for each in events} == {f"kinaware.{task}.events"}
    assert exported(task, "Recogniser").__module__ == f"kinaware.{task}.recogniser"
    assert exported(task, "Settings").__module__ == f"kinaware.{task}.settings"
    assert issubclass(exported(task, "Settings"), Settings)
    if model := exported(task, "Model"):
        assert model.__module__ == f"kinaware.{task}.model"
    assert exported(task, "Recogniser").__doc__


def test_the_recogniser_takes_the_common_keywords_and_needs_none(task):
    kind, model = exported(task, "Recogniser"), exported(task, "Model")
    parameters = inspect.signature(kind).parameters
    assert ("model" in parameters) == (model is not None)
    assert "sides" in parameters or task not in PAIRED
    assert kind().finish() == []
    for method in ("default", "paper"):
        assert kind(settings=exported(task, "Settings")(), method=method).finish() == []
    if hasattr(model, "choose"):
        with pytest.raises(KinawareError):
            kind(model=model.choose(None, "paper"), method="default")


def test_running_it_imports_no_reader_simulator_or_trainer(task):
    program = f"""
import sys
import numpy as np
from kinaware.events import recognise
from kinaware.signal.samples import Samples
from kinaware.{task} import {exported(task, "Recogniser").__name__} as Recogniser

t, noise = np.arange(400) / 100, np.random.default_rng(0).normal
levels = dict(ax=0, ay=0, az=9.8, gx=0, gy=0, gz=0, fz=700)
block = Samples(t, dict((name, noise(level, 1, 400)) for name, level in levels.items()))
for method in ("default", "paper"):
    list(recognise(Recogniser(method=method), [block]))
print(*sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    heavy = ("kinaware.recordings", "kinaware.sim", "sklearn", "hmmlearn", "pandas", "rclpy")
    modules = done.stdout.split()
    assert [m for m in modules if m.startswith(heavy)] == []
    assert [m for m in modules if m.startswith("kinaware") and m.endswith("training")] == []
