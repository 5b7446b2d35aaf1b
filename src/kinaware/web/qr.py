"""A link as a QR code, for the page and for the terminal."""

import io
from typing import Any

from kinaware.errors import KinawareError

_BLACK_BACKGROUND, _PLAIN = "\x1b[97;40m", "\x1b[0m"


def as_image(url: str) -> str:
    """A `data:` URL."""
    return str(_code(url).svg_data_uri(light="#fff", omitsize=True))


def as_text(url: str, coloured: bool) -> str:
    """The blocks are the light squares, so a light terminal needs `coloured`."""
    drawn = io.StringIO()
    _code(url).terminal(drawn, border=2, compact=True)
    lines = drawn.getvalue().splitlines()
    return "\n".join(f"{_BLACK_BACKGROUND}{line}{_PLAIN}" if coloured else line for line in lines)


def _code(url: str) -> Any:
    try:
        import segno  # rosdep does not install it, and the page must start without it
    except ImportError:
        raise KinawareError("there are no QR codes without segno; run: pip install segno") from None
    return segno.make_qr(url)
