"""The `$(...)` forms that the launch files use."""

import ast
import re
from collections.abc import Mapping
from typing import Any

from kinaware.errors import KinawareError
from kinaware.resources import share_folder

_SIMPLE = re.compile(r"\$\(([\w-]+) *([^()]*)\)")
_EVAL = re.compile(r'\$\(eval "(.*)"\)', re.DOTALL)


def substitute(text: str, variables: Mapping[str, str]) -> str:
    """What a variable holds is never expanded again, so a user's text stays text."""
    if whole := _EVAL.fullmatch(text):
        expression = substitute(whole[1], variables)
        try:
            return str(_evaluate(ast.parse(expression, mode="eval").body))
        except (SyntaxError, ValueError, TypeError):
            raise KinawareError(f"cannot evaluate {expression!r}") from None

    def expand(match: re.Match[str]) -> str:
        if match[1] == "var" and match[2] in variables:
            return variables[match[2]]
        if (match[1], match[2]) == ("find-pkg-share", "kinaware"):
            return str(share_folder())
        raise KinawareError(f"`kinaware launch` cannot substitute {match[0]}")

    return _SIMPLE.sub(expand, text)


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
