"""The mode of travel, and the road while driving, for every phone there is."""

import math
import re
import time
from collections import deque
from dataclasses import dataclass, replace
from typing import Any

from kinaware import msg
from kinaware.errors import KinawareError
from kinaware.events import Event
from kinaware.mode import Mode, ModeModel, ModeRecogniser
from kinaware.nodes.recognisers.phone_input import QUIET_S, PhoneInput
from kinaware.nodes.runtime.base import (
    ERROR,
    OK,
    WARN,
    Health,
    KinawareNode,
    optional_path,
    to_stamp,
)
from kinaware.nodes.runtime.listener import DEEP
from kinaware.recordings.playback import IMU_TOPIC
from kinaware.road import RoadAnomaly, RoadRecogniser, RoadSettings, RoadSurface
from kinaware.settings import setting
from kinaware.signal.fixes import Fixes
from kinaware.signal.samples import Samples

_PERIOD_S = 0.5  # how often the phones' samples are taken; a mode is given once a second
_DISCOVERY_S = 0.5  # how often new phones are looked for
_MOST_PHONES = 200  # as many as the gateway can be set to take
_GONE_S = 120.0  # a phone without a publisher is forgotten after this much silence
_KEPT_MODES = 10  # seconds' worth, which covers the time below
_GETTING_OUT_S = 5.0  # how long the mode takes to notice a walk
_FASTEST_WALK_M_S = 2.5


@dataclass(frozen=True)
class TravelSettings(RoadSettings):
    model: str = setting("", "Mode model; empty for the built-in one")


class _Traveller:
    """One phone's recognisers. What the road finds counts only while the mode is driving."""

    def __init__(self, source: PhoneInput, model: ModeModel, settings: RoadSettings) -> None:
        self.source, self.fixes = source, Fixes()
        self.fault, self.heard_t = "", time.monotonic()
        self._modes: deque[Mode] = deque(maxlen=_KEPT_MODES)
        self._flushed = True
        self._mode, self._road = ModeRecogniser(model), RoadRecogniser(settings)

    def events(self) -> list[Event]:
        events: list[Event] = []
        for block in self.source.take():
            self.heard_t, self._flushed = time.monotonic(), False
            try:
                events += self._push(block)
            except KinawareError as error:
                self.fault = str(error)
        # The last second of a drive is decided once the phone has gone quiet.
        if not self._flushed and time.monotonic() - self.heard_t > QUIET_S:
            events += self._road.finish()
            self._flushed = True
        kept = []
        for event in sorted(events, key=lambda event: event.emitted):
            if isinstance(event, Mode):
                self._modes.append(event)
            if isinstance(event, Mode) or self._was_driving(event.emitted):
                kept.append(event)
        return kept

    def _was_driving(self, t: float) -> bool:
        """By the samples' clock, so that it does not matter how they were split into blocks."""
        before = [mode for mode in self._modes if mode.emitted <= t]
        if not before or before[-1].label != "driving":
            return False
        # The mode takes a few seconds to notice that someone has got out. Steps are no potholes.
        just_stood = any(mode.stationary and t - mode.t < _GETTING_OUT_S for mode in before)
        return not just_stood or (self.fixes.speed_m_s(t) or 0) > _FASTEST_WALK_M_S

    def _push(self, block: Samples) -> list[Event]:
        self.fixes.push(block)
        events, self.fault = [*self._mode.push(block), *self._road.push(block)], ""
        return events


class TravelNode(KinawareNode[TravelSettings]):
    """Finds the phones under `phones/`, and publishes their modes and what the road is like."""

    default_name = "travel"
    settings_type = TravelSettings

    def set_up(self) -> None:
        self._model = ModeModel.choose(optional_path(self.settings.model))
        self._modes = self.create_publisher(msg.TravelMode, "travel/mode", DEEP)
        self._anomalies = self.create_publisher(msg.RoadAnomaly, "road/anomaly", DEEP)
        self._surfaces = self.create_publisher(msg.RoadSurface, "road/surface", DEEP)
        self._phones: dict[str, _Traveller] = {}
        self._pattern = re.compile(rf"{self.resolve_topic_name('phones')}/(\w+)/{IMU_TOPIC}")
        self.every(_PERIOD_S, self._take)
        self.every(_DISCOVERY_S, self._discover)

    def health(self) -> list[Health]:
        healths = [Health(OK, f"following {len(self._phones)} phones")]
        for name, phone in self._phones.items():
            health = replace(phone.source.imu.health(0), part=name)
            # Phones come and go, and between two batches there is always a pause.
            level = ERROR if phone.fault else WARN if health.level == ERROR else OK
            healths.append(replace(health, level=level, message=phone.fault or health.message))
        return healths

    def _discover(self) -> None:
        found = (self._pattern.fullmatch(topic) for topic, _ in self.get_topic_names_and_types())
        names = {each[1] for each in found if each and self.count_publishers(each[0])}
        for name in sorted(names - self._phones.keys())[: _MOST_PHONES - len(self._phones)]:
            self._phones[name] = _Traveller(
                PhoneInput(self, f"phones/{name}"), self._model, self.settings
            )
        for name in self._phones.keys() - names:
            if time.monotonic() - self._phones[name].heard_t > _GONE_S:
                self._phones.pop(name).source.close()

    def _take(self) -> None:
        for name, phone in self._phones.items():
            for event in phone.events():
                self._publish(name, phone, event)

    def _publish(self, name: str, phone: _Traveller, event: Event) -> None:
        message: Any
        place: tuple[float | None, float | None]
        if isinstance(event, Mode):
            output, place = self._modes, phone.fixes.place(event.t, event.t) or (None, None)
            message = msg.TravelMode(
                label=event.label, stationary=event.stationary, steps=event.steps
            )
            message.modes = list(event.probabilities)
            message.probabilities = list(event.probabilities.values())
        elif isinstance(event, RoadAnomaly):
            output, place = self._anomalies, (event.lat, event.lon)
            message = msg.RoadAnomaly(severity_m_s2=event.severity)
        else:
            assert isinstance(event, RoadSurface)
            output, place = self._surfaces, (event.lat, event.lon)
            message = msg.RoadSurface(
                roughness_m_s2=event.roughness, speed_m_s=event.speed or math.nan
            )
        message.header.stamp, message.phone = to_stamp(event.t), name
        message.latitude, message.longitude = (math.nan if v is None else float(v) for v in place)
        output.publish(message)
