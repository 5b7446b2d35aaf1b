"""Emulated phones, which speak Sensor Logger's push and phyphox's remote interface."""

import contextlib
import http.client
import itertools
import json
import math
import threading
import time
from collections.abc import Iterator
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import numpy as np

from kinaware.signal.samples import ACCELERATION, Samples

_BUFFERS = {
    "accelerometer": {"t": "acc_time", "x": "accX", "y": "accY", "z": "accZ"},
    "location": {
        "t": "loc_time",
        "lat": "locLat",
        "lon": "locLon",
        "v": "locV",
        "accuracy": "locAccuracy",
    },
}


def _fix_rows(samples: Samples) -> list[list[float]]:
    """Time, latitude, longitude, speed and accuracy."""
    missing = np.full(len(samples), np.nan)
    rows = np.column_stack(
        [samples.channels.get(n, missing) for n in ("lat", "lon", "speed", "hacc")]
    )
    return list(np.column_stack([samples.t, rows])[np.isfinite(rows).any(axis=1)].tolist())


def pushes(
    samples: Samples, device: str, start_ns: int, ios: bool = False, first_id: int = 0
) -> Iterator[bytes]:
    """A body for each second. An iPhone splits gravity off, and has the opposite sign."""
    for number, rows in enumerate(
        np.split(np.arange(len(samples)), np.flatnonzero(np.diff(samples.t // 1)) + 1)
    ):
        block, payload = samples[rows], []
        total = block.matrix(ACCELERATION)
        gravity = np.tile(total.mean(axis=0), (len(total), 1))
        sensors = (
            {"accelerometer": gravity - total, "gravity": -gravity}
            if ios
            else {"totalacceleration": total}
        )
        for name, vectors in sensors.items():
            for t, (x, y, z) in zip(block.t.tolist(), vectors.tolist(), strict=True):
                entry = {
                    "name": name,
                    "time": start_ns + round(t * 1e9),
                    "values": {"x": x, "y": y, "z": z},
                }
                payload.append(entry if ios else {**entry, "accuracy": 3})
        for t, *values in _fix_rows(block):
            known = zip(
                ("latitude", "longitude", "speed", "horizontalAccuracy"), values, strict=True
            )
            own = {"speed": -1} | {name: value for name, value in known if math.isfinite(value)}
            payload.append({"name": "location", "time": start_ns + round(t * 1e9), "values": own})
        head = {
            "messageId": first_id + number,
            "sessionId": f"{device}-session",
            "deviceId": device,
        }
        yield json.dumps({**head, "payload": payload}).encode()


def post(url: str, body: bytes, headers: dict[str, str] | None = None) -> tuple[int, str]:
    """Straight to `url`, whatever proxy the environment names."""
    parts = urlsplit(url)
    with contextlib.closing(http.client.HTTPConnection(parts.netloc, timeout=10)) as connection:
        headers = {"Content-Type": "application/json", **(headers or {})}
        connection.request("POST", f"{parts.path}?{parts.query}", body, headers)
        response = connection.getresponse()
        return response.status, response.read().decode()


class PushingPhone:
    """Pushes `samples` round and round in real time, until it is closed."""

    def __init__(self, url: str, samples: Samples, device: str, ios: bool = False) -> None:
        self._closed = threading.Event()
        threading.Thread(target=self._run, args=(url, samples, device, ios), daemon=True).start()

    def close(self) -> None:
        self._closed.set()

    def _run(self, url: str, samples: Samples, device: str, ios: bool) -> None:
        start_ns, start_t, seconds = time.time_ns(), time.monotonic(), int(samples.t[-1]) + 1
        for first in itertools.count(0, seconds):
            for number, body in enumerate(
                pushes(samples, device, start_ns + first * 10**9, ios, first)
            ):
                if self._closed.wait(start_t + first + number + 1 - time.monotonic()):
                    return
                with contextlib.suppress(OSError, http.client.HTTPException):
                    post(url, body)


class PhyphoxPhone:
    """Serves `samples` on loopback, round and round from when it is told to start."""

    def __init__(self, samples: Samples, speed: float = 1.0) -> None:
        #: Make the next answer a full one, as the app sometimes does.
        self.force_full = False
        self._speed, self._started_t, self._period_s = speed, math.inf, int(samples.t[-1]) + 1
        self._tables = {
            "accelerometer": np.column_stack([samples.t, samples.matrix(ACCELERATION)]),
            "location": np.array(_fix_rows(samples)).reshape(-1, 5),
        }
        phone = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self) -> None:
                body = json.dumps(phone._answer(self.path)).encode()
                self.send_response(200)
                self.end_headers()
                with contextlib.suppress(OSError):
                    self.wfile.write(body)

            def log_message(self, *words: Any) -> None:
                """Quiet."""

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.address = f"127.0.0.1:{self._server.server_address[1]}"
        threading.Thread(target=self._server.serve_forever, args=(0.1,), daemon=True).start()

    def clear(self) -> None:
        self._started_t = time.monotonic()

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()

    def _answer(self, target: str) -> dict[str, Any]:
        parts = urlsplit(target)
        if parts.path == "/config":
            inputs = [
                {"source": s, "outputs": [{k: v} for k, v in own.items()]}
                for s, own in _BUFFERS.items()
            ]
            return {
                "buffers": [{"name": n} for own in _BUFFERS.values() for n in own.values()],
                "inputs": inputs,
            }
        if parts.path == "/control":
            self._started_t = min(self._started_t, time.monotonic())
            return {"result": True}
        now_s, asked = (
            (time.monotonic() - self._started_t) * self._speed,
            dict(parse_qsl(parts.query, True)),
        )
        full, self.force_full, buffers = self.force_full, False, {}
        for source, names in _BUFFERS.items():
            for column, name in enumerate(names.values()):
                if (wish := asked.get(name)) is not None:
                    mode = "single" if not wish else "full" if full or wish == "full" else "partial"
                    since_s = float(wish.partition("|")[0]) if mode == "partial" else -1.0
                    rows = self._rows(source, now_s - 5 if mode == "single" else since_s, now_s)
                    values = [
                        float(f"{v:.8g}") if math.isfinite(v) else None for v in rows[:, column]
                    ]
                    buffers[name] = {
                        "size": 0,
                        "updateMode": mode,
                        "buffer": values[-1:] if not wish else values,
                    }
        return {"buffer": buffers, "status": {"session": "1", "measuring": now_s > 0}}

    def _rows(self, source: str, since_s: float, now_s: float) -> np.ndarray:
        table = self._tables[source]
        rounds = range(
            int(max(since_s, 0) // self._period_s), int(max(now_s, 0) // self._period_s) + 1
        )
        shift = np.eye(table.shape[1])[0] * self._period_s
        rows = np.vstack([table[:0], *(table + number * shift for number in rounds)])
        return rows[(rows[:, 0] > since_s + 1e-6) & (rows[:, 0] <= now_s)]
