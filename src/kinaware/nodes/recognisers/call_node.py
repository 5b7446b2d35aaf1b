"""`attention` from a sound."""

import contextlib
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from std_msgs.msg import Empty

from kinaware.call import Call, CallModel, CallRecogniser, CallSettings, sound
from kinaware.errors import KinawareError
from kinaware.nodes.runtime.base import ERROR, OK, Health, KinawareNode, optional_path
from kinaware.settings import setting
from kinaware.signal.samples import Floats

_RETRY_S = 3.0
_SUBSCRIBER_WAIT_S = 5.0


@dataclass(frozen=True)
class CallNodeSettings(CallSettings):
    model: str = setting("", "Model file from `kinaware call teach`")
    wav: str = setting("", "Listen to this file, in real time, and not to a microphone")
    device: str = setting(
        "", "The microphone's number, or part of its name; empty for the usual one"
    )


class CallNode(KinawareNode[CallNodeSettings]):
    """Publishes `attention` when it hears the taught sound. No sound is stored or published."""

    default_name = "call"
    settings_type = CallNodeSettings
    live_settings = ("sensitivity",)
    closing_wave = 0

    def __init__(self, **options: object) -> None:
        super().__init__(**options)
        self._stopping, self._problem, self._calls = threading.Event(), "", 0
        self._thread = threading.Thread(target=self._run, name="call", daemon=True)

    def set_up(self) -> None:
        if not self.settings.model:
            raise KinawareError(
                "no sound has been taught; set model:=FILE from `kinaware call teach`"
            )
        self._model = CallModel.load(Path(self.settings.model).expanduser())
        path = optional_path(self.settings.wav)
        self._file = sound.read_wav(path) if path else None
        self._attention = self.create_publisher(Empty, "attention", 10)

    def start(self) -> None:
        self._thread.start()

    def close(self) -> None:
        self._stopping.set()
        if self._thread.is_alive():
            self._thread.join(0.5)

    def health(self) -> list[Health]:
        doing = "listening" if self._thread.is_alive() else "finished"
        return [
            Health(ERROR if self._problem else OK, self._problem or doing, {"calls": self._calls})
        ]

    def _run(self) -> None:
        if self._file:
            deadline = time.monotonic() + _SUBSCRIBER_WAIT_S
            while not self._attention.get_subscription_count() and time.monotonic() < deadline:
                time.sleep(0.05)
            self._listen(*self._file, pause_s=sound.BLOCK_S)
        while not self._file and not self._stopping.is_set():
            try:
                with contextlib.closing(sound.microphone(self.settings.device)) as blocks:
                    self._listen(sound.MICROPHONE_HZ, blocks)
            except KinawareError as error:
                if str(error) != self._problem:
                    self.get_logger().error(str(error))
                self._problem = str(error)
                self._stopping.wait(_RETRY_S)

    def _listen(self, rate_hz: int, blocks: Iterator[Floats], pause_s: float = 0.0) -> None:
        recogniser, start_t = CallRecogniser(self._model, rate_hz, self.settings), time.monotonic()
        for number, block in enumerate(blocks):
            if self._stopping.wait(start_t + number * pause_s - time.monotonic()):
                return
            self._problem = ""
            self._publish(recogniser.push(block))
        self._publish(recogniser.finish())

    def _publish(self, calls: list[Call]) -> None:
        for _ in calls:
            self._calls += 1
            self._attention.publish(Empty())
            self.get_logger().info("called")
