"""An HTTP relay to the real service that spoils chosen requests, as a poor network or a gateway would."""

import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

LOSE_REPLY = "lose the reply"
STALL_REPLY = "never reply"
PASS = "pass"


class _Handler(BaseHTTPRequestHandler):
    def relay(self):
        server = self.server
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        server.seen.append(self.headers)
        mishap = server.mishaps.pop(0) if server.mishaps else PASS
        if isinstance(mishap, int):
            self.send_error(mishap)
            return
        headers = {name: value for name, value in self.headers.items() if name != "Host"}
        reply = server.service.request(self.command, self.path, headers=headers, content=body)
        if mishap == STALL_REPLY:
            server.closing.wait()
        elif mishap == PASS:
            self.send_response(reply.status_code)
            self.end_headers()
            self.wfile.write(reply.content)

    do_GET = do_POST = do_DELETE = relay

    def log_message(self, *_):
        pass


@contextmanager
def relay(service: httpx.Client, *mishaps):
    """Each request meets the next mishap. A number is a status to answer with, without asking the service."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server, service:
        server.service, server.mishaps, server.seen, server.closing = service, list(mishaps), [], threading.Event()
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, kwargs={"poll_interval": 0.01}, daemon=True).start()
        try:
            yield server
        finally:
            server.closing.set()
            server.shutdown()
