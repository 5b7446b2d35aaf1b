"""The web page."""

import ssl
from dataclasses import dataclass
from functools import partial

from kinaware.database import store_path
from kinaware.errors import KinawareError
from kinaware.nodes.page import VIEWS
from kinaware.nodes.page.browser_sensors import BrowserSensorsView
from kinaware.nodes.runtime.base import OK, Health, optional_path
from kinaware.nodes.sensors.driver import DriverNode
from kinaware.settings import Settings, refuse_unknown, setting
from kinaware.web.certificate import given_context, own_context
from kinaware.web.server import PageServer

_USUAL_PORT = 8080
#: The view with the QR codes. It is there whenever a place takes a phone.
_SENSORS_VIEW = "sensors"


@dataclass(frozen=True)
class PageSettings(Settings):
    host: str = setting("127.0.0.1", "Address to serve on; 0.0.0.0 lets other devices reach it")
    token: str = setting(
        "", "What browsers must send; off loopback, empty makes one up, and keeps it"
    )
    port: int = setting(
        _USUAL_PORT, "0 takes any that is free, as does 8080 if it is in use", (0, 65535)
    )
    views: str = setting("vr", "The views to offer, separated by commas")
    browser_places: str = setting(
        "", "The places on the body whose sensor is a phone's browser, separated by commas"
    )
    certificate: str = setting(
        "", "PEM file for HTTPS; off loopback, empty makes one, and keeps it"
    )
    key: str = setting("", "The certificate's private key, unless it is in the same file")
    simulated: bool = setting(False, "Mark the page as showing a simulation")
    tile_url: str = setting(
        "", "Map tiles, with {z}, {x} and {y}. Their server learns where you look"
    )
    camera_topic: str = setting("", "A `CompressedImage` topic to show: JPEG or PNG, up to 1 MB")
    temperature_topic: str = setting("body_temperature", "A `Temperature` topic to show")
    blood_pressure_topic: str = setting("blood_pressure", "A `BloodPressure` topic to show")
    watches_falls: bool = setting(True, "Take it for a fault if no care node or fall node is heard")


class PageNode(DriverNode[PageSettings]):
    """Serves a page that needs no internet, with a view for each system.

    It is also the driver of the phones that open its sensor page.
    """

    default_name = "page"
    settings_type = PageSettings
    server: PageServer | None = None
    _phones: BrowserSensorsView | None = None

    def set_up(self) -> None:
        names, places = _listed(self.settings.views), _listed(self.settings.browser_places)
        refuse_unknown(names, VIEWS, "view")
        if self.settings.key and not self.settings.certificate:
            raise KinawareError("key is given without its certificate")
        self._phones = phones = BrowserSensorsView(self, places) if places else None
        server = PageServer(
            [*names, _SENSORS_VIEW] if phones else names,
            self.settings.simulated,
            lambda to, data: views[to].receive(data),
            self.settings.token,
            self.settings.tile_url,
            phones.sensors if phones else None,
        )
        views = {name: VIEWS[name](self, partial(server.show, name)) for name in names}
        self.server, server.refreshers = server, [view.refresh for view in views.values()]
        server.token_file = store_path("", "page.token")
        server.secure = self._https_context
        server.open(
            self.settings.host, self.settings.port, or_any=self.settings.port == _USUAL_PORT
        )
        self.tell_address("the page is at", server.url, server.secret_url)
        if server.https_url:
            secret_url = server.secret_url.replace(server.url, server.https_url)
            self.tell_address("for a headset, or privacy, open", server.https_url, secret_url)
        if phones:
            phones.announce(server, partial(server.show, _SENSORS_VIEW))
            server.refreshers.append(phones.refresh)

    def _https_context(self, host_name: str) -> ssl.SSLContext | None:
        assert self.server is not None
        if certificate := optional_path(self.settings.certificate):
            return given_context(certificate, optional_path(self.settings.key))
        if self.server.is_local:
            return None
        try:
            return own_context(store_path("", "page.pem"), host_name)
        except ImportError:  # the carer's page does not need it
            self.get_logger().error("no HTTPS, which phones need; run: pip install cryptography")
            return None

    def close(self) -> None:
        if self.server is not None:
            self.server.close()

    def health(self) -> list[Health]:
        assert self.server is not None
        own = Health(OK, f"serving {self.server.url}", {"browsers": self.server.browsers})
        return [own, *(self._phones.health() if self._phones else [])]


def _listed(text: str) -> list[str]:
    return list(dict.fromkeys(name.strip() for name in text.split(",") if name.strip()))
