"""The one exception that users are meant to read."""

from collections.abc import Iterator
from contextlib import contextmanager


class KinawareError(Exception):
    """A refusal. Its message is one line that names the file or setting, and the cause."""

    def at(self, place: object) -> "KinawareError":
        return KinawareError(f"{place}: {self}")


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put `place` in front of a refusal, or of an error from the operating system."""
    try:
        yield
    except KinawareError as error:
        named = str(error).startswith(f"{place}")
        raise (error if named else error.at(place)) from None
    except BrokenPipeError:
        raise
    except OSError as error:
        raise KinawareError(f"{place}: {error.strerror or error}") from None


def one_line(error: BaseException) -> str:
    return " ".join(str(error).split()) or type(error).__name__


def missing_package(error: ModuleNotFoundError) -> str:
    """Some libraries have no apt package, so a colcon build may be without them."""
    module = (error.name or "").partition(".")[0]
    package = {
        "sklearn": "scikit-learn",
        "serial": "pyserial",
        "yaml": "pyyaml",
        "python_calamine": "python-calamine",
        "pythonosc": "python-osc",
    }.get(module, module)
    return f"the Python package {package} is missing; run `pip install {package}`"
