"""The web page."""

from dataclasses import dataclass
from functools import partial

from kinaware.database import store_path
from kinaware.nodes.page import VIEWS
from kinaware.nodes.runtime.base import OK, Health, KinawareNode
from kinaware.settings import Settings, refuse_unknown, setting
from kinaware.web.server import PageServer

_USUAL_PORT = 8080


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
    simulated: bool = setting(False, "Mark the page as showing a simulation")
    tile_url: str = setting(
        "", "Map tiles, with {z}, {x} and {y}. Their server learns where you look"
    )
    camera_topic: str = setting("", "A `CompressedImage` topic to show: JPEG or PNG, up to 1 MB")
    temperature_topic: str = setting("body_temperature", "A `Temperature` topic to show")
    blood_pressure_topic: str = setting("blood_pressure", "A `BloodPressure` topic to show")


class PageNode(KinawareNode[PageSettings]):
    """Serves a page that needs no internet, with a view for each system."""

    default_name = "page"
    settings_type = PageSettings
    closing_wave = 0
    server: PageServer | None = None

    def set_up(self) -> None:
        names = [name.strip() for name in self.settings.views.split(",")]
        refuse_unknown(names, VIEWS, "view")
        server = PageServer(
            names,
            self.settings.simulated,
            lambda to, data: views[to].receive(data),
            self.settings.token,
            self.settings.tile_url,
        )
        views = {name: VIEWS[name](self, partial(server.show, name)) for name in names}
        self.server, server.refreshers = server, [view.refresh for view in views.values()]
        server.token_file = store_path("", "page.token")
        server.open(
            self.settings.host, self.settings.port, or_any=self.settings.port == _USUAL_PORT
        )
        self.tell_address("the page is at", server.url, server.secret_url)

    def close(self) -> None:
        if self.server is not None:
            self.server.close()

    def health(self) -> list[Health]:
        assert self.server is not None
        return [Health(OK, f"serving {self.server.url}", {"browsers": self.server.browsers})]
