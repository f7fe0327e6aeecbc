"""A loopback relay in front of a server, which can hold up what passes through it."""

import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


class Relay(socketserver.ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, port):
        super().__init__(("127.0.0.1", 0), _Passage)
        self.port, self.url = port, f"http://127.0.0.1:{self.server_address[1]}/"
        self.flowing = threading.Event()
        self.flowing.set()
        self.websockets = []

    def stall_websockets(self):
        """Those that are open stay open, and carry nothing ever again."""
        for passage in self.websockets:
            passage.stalled = True

    @contextmanager
    def held(self):
        """Everything is late and nothing is lost, as with a busy server."""
        self.flowing.clear()
        try:
            yield
        finally:
            self.flowing.set()


class _Passage(socketserver.BaseRequestHandler):
    stalled = False

    def handle(self):
        with socket.create_connection(("127.0.0.1", self.server.port)) as upstream:
            threading.Thread(target=self._copy, args=(upstream, self.request), daemon=True).start()
            self._copy(self.request, upstream)

    def _copy(self, source, target):
        with suppress(OSError):
            while data := source.recv(65536):
                if b"Upgrade: websocket" in data and source is self.request:
                    self.server.websockets.append(self)
                self.server.flowing.wait()
                if not self.stalled:
                    target.sendall(data)
        with suppress(OSError):
            target.shutdown(socket.SHUT_RDWR)


@contextmanager
def relayed(port):
    with Relay(port) as relay:
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        try:
            yield relay
        finally:
            relay.shutdown()
