"""A line of meters behind a TCP gateway, which shares no code with the product."""

import contextlib
import socket
import socketserver
import threading
from functools import reduce
from itertools import zip_longest


def long_frame(body):
    return bytes([0x68, len(body), len(body), 0x68]) + body + bytes([sum(body) % 256, 0x16])


def reply(records, address=1, serial="12345678", signature="0000"):
    """A whole frame, from its records in hexadecimal."""
    header = bytes([8, address, 0x72]) + bytes.fromhex(serial)[::-1] + bytes.fromhex(f"2d2c 01 04 00 00 {signature}")
    return long_frame(header + bytes.fromhex(records))


class FakeMeter:
    def __init__(self, *frames):
        self.frames, self.selected, self.place, self.count_bit = list(frames), False, -1, 0

    def answer(self, body):
        first = self.frames[0]
        if body[1:3] == b"\xfd\x52":
            pairs = zip(body[3:].hex(), first[7:15].hex(), strict=True)
            self.selected = all(wanted in ("f", ours) for wanted, ours in pairs)
        if body[1] not in (first[5], 254) and not (body[1] == 253 and self.selected):
            return b""
        if body[0] not in (0x5B, 0x7B):
            self.place, self.count_bit = -1, 0
            return b"\xe5"
        self.place += body[0] & 0x20 != self.count_bit
        self.count_bit = body[0] & 0x20
        return self.frames[self.place % len(self.frames)]


class FakeLine(socketserver.ThreadingTCPServer):
    """`spoil` may change what is sent, or give None to hang up. Replies at once combine as on the wire: 0 wins."""

    allow_reuse_address = daemon_threads = True

    def __init__(self, *meters):
        super().__init__(("127.0.0.1", 0), None)
        self.meters, self.port, self.requests = meters, self.server_address[1], []
        self.spoil = lambda request, answer: answer
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def finish_request(self, connection, _):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        with contextlib.suppress(OSError), connection.makefile("rb") as stream:
            while len(request := stream.read(5)) == 5:
                request += stream.read(request[1] + 1 if request[0] == 0x68 else 0)
                body = request[4 if request[0] == 0x68 else 1 : -2]
                assert request[-2:] == bytes([sum(body) % 256, 0x16])
                self.requests.append(body)
                together = zip_longest(*(meter.answer(body) for meter in self.meters), fillvalue=0xFF)
                if (sent := self.spoil(request, bytes(reduce(int.__and__, each) for each in together))) is None:
                    return
                connection.sendall(sent)
