"""Bluetooth addresses, as users type them."""

import re

from kinaware.errors import KinawareError


def is_address(text: str) -> bool:
    return re.fullmatch(r"[0-9A-F]{2}(:[0-9A-F]{2}){5}", text.strip().upper()) is not None


def check_address(text: str) -> str:
    """The address in capitals, as BlueZ writes it. Empty text stays empty."""
    if text.strip() and not is_address(text):
        raise KinawareError(f"{text!r} is not a Bluetooth address such as 00:1F:32:AB:CD:EF")
    return text.strip().upper()
