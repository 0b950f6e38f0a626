"""A webhook and a mail server of our own, on loopback."""

import contextlib
import email
import email.policy
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

from aiosmtpd.controller import Controller

from . import free_port


class _Hook(BaseHTTPRequestHandler):
    def do_POST(self):
        message, status = json.loads(self.rfile.read(int(self.headers["Content-Length"]))), self.server.status
        status = 500 if self.path in self.server.failing else status
        if status == 200:
            self.server.messages.append(message | {"path": self.path})
        self.send_response(status)
        self.send_header("Content-Length", "0")
        self.end_headers()

    def log_message(self, *_):
        pass


class Webhook(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Hook)
        self.url, self.messages, self.status, self.failing = f"json://127.0.0.1:{self.server_port}", [], 200, set()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def titles(self, path):
        return [message["title"] for message in self.messages if message["path"] == path]

    def text(self, path):
        return "\n".join(message["message"] for message in self.messages if message["path"] == path)


@contextlib.contextmanager
def mail_server():
    """Gives its Apprise URL, and the list of mails."""
    mails = []

    async def take(server, session, envelope):
        mails.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"

    handler = SimpleNamespace(handle_DATA=take)
    controller = Controller(handler, "127.0.0.1", free_port(), ready_timeout=60, server_hostname="localhost")
    controller.start()
    try:
        yield f"mailto://127.0.0.1:{controller.port}?from=plant@example.org&to=ann@example.org", mails
    finally:
        controller.stop()
