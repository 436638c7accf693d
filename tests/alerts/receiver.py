"""A server on this machine that takes posted alerts."""

import errno
import itertools
import json
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, HTTPServer

PORTS = range(8640, 8650)
HANG_UP, TRICKLE = "hang up", "trickle"


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        server = self.server
        server.messages.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        server.requests.append((self.path, self.headers))
        server.meanwhile()
        if server.answer == TRICKLE:
            with suppress(OSError):
                while True:
                    self.wfile.write(b"H")
                    time.sleep(0.02)
        elif server.answer != HANG_UP:
            self.send_response(server.answer)
            self.send_header("Location", f"{server.address}/elsewhere")
            self.end_headers()
        server.has_answered.set()

    def log_message(self, *_):
        pass


class Receiver(HTTPServer):
    """`answer` is a status, HANG_UP or TRICKLE. `meanwhile` is called before it is given."""

    def __init__(self, port):
        super().__init__(("127.0.0.1", port), _Handler)
        self.address = f"http://127.0.0.1:{port}/hook?token=s3cret"
        self.answer, self.meanwhile = 204, lambda: None
        self.messages, self.requests = [], []
        self.has_answered = threading.Event()

    @property
    def texts(self):
        return [message["text"] for message in self.messages]


def _on_a_free_port():
    for port in itertools.islice(itertools.cycle(PORTS), 1000):
        try:
            return Receiver(port)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise
            time.sleep(0.05)
    raise AssertionError(f"none of the ports in {PORTS} is free")


@contextmanager
def receiving():
    with _on_a_free_port() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
