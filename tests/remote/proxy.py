"""A go-between on loopback that lets a test spoil what passes between us and a server."""

import threading
from dataclasses import dataclass, field
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit


@dataclass
class Request:
    method: str
    path: str
    headers: dict
    body: bytes

    def form(self, name):
        return parse_qs(self.body.decode(errors="replace")).get(name, [""])[0]

    @property
    def writes(self):
        return not self.body.startswith(b"query=") and b"&query=" not in self.body


@dataclass
class Response:
    status: int
    body: bytes = b""
    headers: dict = field(default_factory=dict)


class Proxy:
    """``handle`` takes a `Request` and gives a `Response`, or None to hang up."""

    def __init__(self, upstream):
        self._upstream = urlsplit(upstream)
        self.handle = self.forward
        proxy = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers["Content-Length"]))
                response = proxy.handle(Request(self.command, self.path, dict(self.headers), body))
                if response:
                    self.send_response_only(response.status)
                    for name, value in response.headers.items():
                        if name.lower() not in ("content-length", "transfer-encoding"):
                            self.send_header(name, value)
                    self.send_header("Content-Length", str(len(response.body)))
                    self.end_headers()
                    self.wfile.write(response.body)

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self.origin = f"http://127.0.0.1:{self._server.server_port}"
        self.url = self.origin + self._upstream.path
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def forward(self, request):
        connection = HTTPConnection(self._upstream.netloc)
        headers = request.headers | {"Content-Length": str(len(request.body))}
        try:
            connection.request(request.method, request.path, request.body, headers)
            reply = connection.getresponse()
            return Response(reply.status, reply.read(), dict(reply.headers))
        finally:
            connection.close()

    def close(self):
        self._server.shutdown()
        self._server.server_close()
