"""A server on loopback that stands for a webhook, a notification service or a heartbeat's host."""

import contextlib
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

#: Part of every URL here, so that a test can look for it where it must not be.
SECRET = "s3cr3t-t0ken"


class Receiver:
    """It answers with `status`. With None it never does, and with "trickle" never finishes."""

    def __init__(self, status=200):
        self.status, self.bodies, self._closed = status, [], threading.Event()
        receiver = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                size, status = int(self.headers["Content-Length"] or 0), receiver.status
                receiver.bodies.append(json.loads(self.rfile.read(size) or "null"))
                receiver.headers = self.headers
                with contextlib.suppress(OSError):
                    self.answer(status)

            def do_GET(self):
                self.do_POST()

            def answer(self, status):
                if isinstance(status, int):
                    self.send_response(status)
                    self.end_headers()
                    self.wfile.write(json.dumps({"error": self.path}).encode())
                while not isinstance(status, int) and not receiver._closed.wait(0.05):
                    self.wfile.write(b"H" if status else b"")

            def log_message(self, *words):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.place = f"127.0.0.1:{self._server.server_port}/{SECRET}"
        self.url, self.apprise_url = f"http://{self.place}", f"json://{self.place}"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def close(self):
        self._closed.set()
        self._server.shutdown()
        self._server.server_close()


def receivers():
    """The body of a fixture that makes receivers, and closes them at the end."""
    with contextlib.ExitStack() as stack:
        yield lambda status=200: stack.enter_context(contextlib.closing(Receiver(status)))
