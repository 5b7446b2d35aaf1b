"""The `$(...)` forms that the launch files use."""

import ast
from collections.abc import Mapping
from typing import Any

from kinaware.errors import KinawareError
from kinaware.resources import share_folder
from kinaware.settings import parsed

_OPEN = "$("
_QUOTES = "\"'"


def substitute(text: str, variables: Mapping[str, str]) -> str:
    """What a variable holds is never expanded again, so a user's text stays text."""
    return _expand(text, 0, "", variables)[0]


def _expand(text: str, at: int, ends: str, variables: Mapping[str, str]) -> tuple[str, int]:
    """The text from `at` up to any character of `ends`, expanded, and where that character is."""
    expanded = ""
    while at < len(text) and text[at] not in ends:
        if text.startswith(_OPEN, at):
            words, at = _words(text, at + len(_OPEN), variables)
            expanded += _apply(words, variables)
        else:
            expanded, at = expanded + text[at], at + 1
    return expanded, at


def _words(text: str, at: int, variables: Mapping[str, str]) -> tuple[list[str], int]:
    """A substitution's name and arguments, and the place after its closing bracket."""
    words = []
    while at < len(text) and text[at] != ")":
        if text[at] == " ":
            at += 1
        elif text[at] in _QUOTES:
            word, closing_quote = _expand(text, at + 1, text[at], variables)
            words.append(word)
            at = closing_quote + 1
        else:
            word, at = _expand(text, at, " )", variables)
            words.append(word)
    if at >= len(text):
        raise KinawareError(f"a bracket is not closed in {text!r}")
    return words, at + 1


def _apply(words: list[str], variables: Mapping[str, str]) -> str:
    match words:
        case ["var", name, *_] if name in variables:
            return variables[name]
        case ["var", _, default]:
            return default
        case ["find-pkg-share", "kinaware"]:
            return str(share_folder())
        case ["not", value]:
            return _truth(not _is_true(value))
        case ["and", first, second]:
            return _truth(_is_true(first) & _is_true(second))
        case ["or", first, second]:
            return _truth(_is_true(first) | _is_true(second))
        case ["eval", expression]:
            try:
                return str(_evaluate(ast.parse(expression, mode="eval").body))
            except (SyntaxError, ValueError, TypeError):
                raise KinawareError(f"cannot evaluate {expression!r}") from None
    raise KinawareError(f"`kinaware launch` cannot substitute $({' '.join(words)})")


def _is_true(text: str) -> bool:
    return bool(parsed("a condition", text, bool))


def _truth(value: bool) -> str:
    return "true" if value else "false"


def _evaluate(node: ast.expr) -> Any:
    """Literals, `==`, `!=`, `in`, `and`, `or` and `a if b else c`. Nothing is executed."""
    match node:
        case ast.IfExp(test, body, otherwise):
            return _evaluate(body if _evaluate(test) else otherwise)
        case ast.BoolOp(operator, values):
            return (all if isinstance(operator, ast.And) else any)(map(_evaluate, values))
        case ast.Compare(left, [ast.Eq() | ast.NotEq() as operator], [right]):
            return (_evaluate(left) == _evaluate(right)) == isinstance(operator, ast.Eq)
        case ast.Compare(left, [ast.In()], [right]):
            return _evaluate(left) in _evaluate(right)
    return ast.literal_eval(node)
