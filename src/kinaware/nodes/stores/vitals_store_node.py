"""The store of vital signs."""

import contextlib
import time
from dataclasses import dataclass
from typing import Any

from sensor_msgs.msg import Temperature

from kinaware import msg
from kinaware.database import MEMORY, store_path
from kinaware.errors import KinawareError
from kinaware.home import vitals
from kinaware.home.vitals import Reading, Thinner, VitalsStore
from kinaware.nodes.runtime.base import OK, WARN, Health, KinawareNode, to_seconds
from kinaware.nodes.stores.backlog import Backlog
from kinaware.settings import Settings, setting


@dataclass(frozen=True)
class VitalsStoreSettings(Settings):
    store: str = setting("", "SQLite file; empty for the usual one, or `memory`")
    every_s: float = setting(
        300.0, "Of readings that hardly change, one is kept in this time", (0.0, 86400.0)
    )
    temperature_topic: str = setting("body_temperature", "A `Temperature` topic to keep")
    blood_pressure_topic: str = setting("blood_pressure", "A `BloodPressure` topic to keep")


class VitalsStoreNode(KinawareNode[VitalsStoreSettings]):
    """Keeps body temperature and blood pressure, for the history on the page."""

    default_name = "vitals_store"
    settings_type = VitalsStoreSettings
    closing_wave = 2
    _backlog: Backlog[Reading] | None = None
    _store: VitalsStore | None = None

    def set_up(self) -> None:
        self._path = store_path(self.settings.store, vitals.FILE_NAME)
        self._thinner, self._refusal = Thinner(self.settings.every_s), ""
        self._backlog = Backlog(self, self._save)
        # A bad file must not keep the home's alerts from starting. Each reading tries it again.
        with contextlib.suppress(KinawareError):
            self._store = VitalsStore(self._path)
        if topic := self.settings.temperature_topic:
            self.listen(Temperature, topic, self._on_temperature, depth=100, latched=True)
        if topic := self.settings.blood_pressure_topic:
            self.listen(msg.BloodPressure, topic, self._on_pressure, depth=100, latched=True)

    def close(self) -> None:
        if self._backlog is not None:
            self._backlog.flush()
        if self._store is not None:
            self._store.close()

    def health(self) -> list[Health]:
        assert self._backlog is not None
        own = Health(WARN, self._refusal) if self._refusal else Health(OK, "listening")
        return [own, self._backlog.health(str(self._path or MEMORY))]

    def _save(self, readings: list[Reading]) -> None:
        self._store = self._store or VitalsStore(self._path)
        self._store.save(readings)

    def _on_temperature(self, message: Temperature) -> None:
        self._keep(message.header, {vitals.TEMPERATURE: message.temperature})

    def _on_pressure(self, m: msg.BloodPressure) -> None:
        self._keep(m.header, {vitals.SYSTOLIC: m.systolic_mmhg, vitals.DIASTOLIC: m.diastolic_mmhg})

    def _keep(self, header: Any, values: dict[str, float]) -> None:
        assert self._backlog is not None
        t = vitals.measured_t(to_seconds(header.stamp), time.time())
        readings = [Reading(sign, t, round(value, 2)) for sign, value in values.items()]
        if wrong := next((each for each in readings if not each.is_possible), None):
            self._refusal = f"{wrong.sign} of {wrong.value:g} is not kept; check the sensor's unit"
            self.get_logger().warning(self._refusal, throttle_duration_sec=600)
            return
        self._refusal = ""
        if self._thinner.keeps(readings):
            for reading in readings:
                self._backlog.add(reading)
