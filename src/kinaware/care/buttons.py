"""Which press of a button calls for help, and which says that all is well."""

from collections.abc import Sequence

from kinaware.devices.wii.remote import BUTTONS as WII_BUTTONS
from kinaware.errors import KinawareError
from kinaware.settings import refuse_unknown

TOPICS = JOY, CREATE = "joy", "create/buttons"
#: As a name among the cancel buttons: every button that does not call.
ANY = "any"
_CREATE_BUTTONS = ("clean", "spot", "dock")
_MOST_BUTTONS = 32
#: By name: the topic, and the place in `Joy.buttons`.
_PLACES = (
    {name: (JOY, place) for place, name in enumerate(WII_BUTTONS)}
    | {name: (CREATE, place) for place, name in enumerate(_CREATE_BUTTONS)}
    | {f"joy{place}": (JOY, place) for place in range(_MOST_BUTTONS)}
)


class Buttons:
    """Both lists are names with commas between them."""

    def __init__(self, call_buttons: str, cancel_buttons: str) -> None:
        calling, cancelling = _names(call_buttons), _names(cancel_buttons)
        refuse_unknown(calling, _PLACES, "call button")
        refuse_unknown(cancelling, [*_PLACES, ANY], "cancel button")
        self._any_cancels = ANY in cancelling
        self._calling = {_PLACES[name] for name in calling}
        self._cancelling = {_PLACES[name] for name in cancelling if name != ANY}
        if both := [name for name in calling if _PLACES[name] in self._cancelling]:
            raise KinawareError(f"{both[0]!r} is in both call_buttons and cancel_buttons")
        self._down: dict[str, set[tuple[str, int]]] = {}

    def read(self, topic: str, buttons: Sequence[int]) -> tuple[bool, bool]:
        """Whether this message calls, and whether it cancels.

        Someone may be lying on the remote or clutching it. So only a fresh press counts, and a
        button that is set aside cancels only if no other is down.
        """
        down = {(topic, place) for place, value in enumerate(buttons) if value}
        fresh, self._down[topic] = down - self._down.get(topic, set()), down
        if fresh & self._calling:
            return True, False
        return False, bool(fresh) and (self._any_cancels or down <= self._cancelling)


def _names(text: str) -> list[str]:
    return [name.strip().lower() for name in text.split(",") if name.strip()]
