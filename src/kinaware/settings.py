"""Settings are dataclass fields that carry their meaning and range.

One declaration serves the Python API, the ROS parameters and the tables in the docs.
"""

import difflib
import math
from collections.abc import Collection, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from typing import Any, TypeVar

from kinaware.errors import KinawareError

_Value = TypeVar("_Value")
_Settings = TypeVar("_Settings", bound="Settings")
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
_TRUTH = {"true": True, "1": True, "false": False, "0": False}


@dataclass(frozen=True)
class Rule:
    name: str
    default: Any
    meaning: str
    limits: tuple[float, float] | None
    choices: tuple[str, ...]

    def checked(self, value: Any) -> Any:
        """`value` as the default's type. A whole number will do for a float."""
        kind = type(self.default)
        if kind is float and type(value) is int:
            value = float(value)
        if not isinstance(value, kind) or isinstance(value, bool) != (kind is bool):
            raise KinawareError(f"{self.name} must be {_KINDS[kind]}, not {value!r}")
        if isinstance(value, float) and not math.isfinite(value):
            raise KinawareError(f"{self.name} must be finite, not {value}")
        if self.limits and not self.limits[0] <= value <= self.limits[1]:
            low, high = self.limits
            raise KinawareError(f"{self.name} must be from {low:g} to {high:g}, not {value}")
        if self.choices and value not in self.choices:
            raise KinawareError(f"{self.name} must be one of {', '.join(self.choices)}: {value!r}")
        return value


def setting(
    default: _Value,
    meaning: str,
    limits: tuple[float, float] | None = None,
    choices: tuple[str, ...] = (),
) -> _Value:
    """Declare a field of a `Settings` class."""
    return field(default=default, metadata={"rule": (meaning, limits, choices)})


@dataclass(frozen=True)
class Settings:
    """Refuses a value of the wrong type or out of range when it is made."""

    def __post_init__(self) -> None:
        for rule in self.rules():
            object.__setattr__(self, rule.name, rule.checked(getattr(self, rule.name)))

    def tune(self, changes: Mapping[str, Any]) -> None:
        """Change these very settings, for all who hold them, if the result passes the checks."""
        checked = replace(self, **changes)
        for name in changes:
            object.__setattr__(self, name, getattr(checked, name))

    @classmethod
    def rules(cls) -> list[Rule]:
        own = [each for each in fields(cls) if each.default is not MISSING]
        return [Rule(each.name, each.default, *each.metadata["rule"]) for each in own]

    @classmethod
    def from_text(cls: type[_Settings], texts: Mapping[str, str]) -> _Settings:
        """From values as they are typed on a command line."""
        rules = {rule.name: rule for rule in cls.rules()}
        refuse_unknown(texts, rules, "setting")
        return cls(**{n: parsed(n, text, type(rules[n].default)) for n, text in texts.items()})


def parsed(name: str, text: str, kind: type) -> Any:
    try:
        return _TRUTH[text.lower()] if kind is bool else kind(text)
    except (KeyError, ValueError):
        raise KinawareError(f"{name} must be {_KINDS[kind]}, not {text!r}") from None


def closest(name: object, known: Collection[str], cutoff: float = 0.6) -> str | None:
    return next(iter(difflib.get_close_matches(str(name), known, 1, cutoff)), None)


def refuse_unknown(names: Collection[Any], known: Collection[str], kind: str) -> None:
    for name in names:
        if name not in known:
            guess = closest(name, known)
            hint = f"did you mean {guess!r}?" if guess else f"known: {', '.join(known) or 'none'}"
            raise KinawareError(f"unknown {kind} {name!r}; {hint}")
