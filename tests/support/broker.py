"""Debian's mosquitto on a free loopback port, and a plain client to watch and feed it."""

import contextlib
import datetime
import getpass
import ipaddress
import os
import socket
import subprocess

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from paho.mqtt import client as paho

from . import free_port, outside_program, wait_until

os.environ["PATH"] += f"{os.pathsep}/usr/sbin"


class Mosquitto:
    def __init__(self, folder, *settings):
        self.port, self._file = free_port(), folder / "mosquitto.conf"
        lines = [f"user {getpass.getuser()}", "log_dest none", f"listener {self.port} 127.0.0.1"]
        self._file.write_text("\n".join([*lines, *(settings or ["allow_anonymous true"]), ""]))

    def __enter__(self):
        self.process = subprocess.Popen([outside_program("mosquitto"), "-c", self._file])
        wait_until(self._listens)
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def _listens(self):
        assert self.process.poll() is None
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0


@contextlib.contextmanager
def watcher(port, topic="#"):
    """Its `heard` lists topics and payloads; `send` returns once the broker has the message."""
    client, subscribed = paho.Client(paho.CallbackAPIVersion.VERSION2), []
    client.heard = []
    client.on_message = lambda client, _, message: client.heard.append((message.topic, message.payload))
    client.on_subscribe = lambda *_: subscribed.append(True)
    client.send = lambda topic, payload, retain=False: client.publish(topic, payload, 1, retain).wait_for_publish(60)
    client.connect("127.0.0.1", port)
    client.subscribe(topic)
    client.loop_start()
    try:
        wait_until(lambda: subscribed)
        yield client
    finally:
        client.disconnect()
        client.loop_stop()
        client._reset_sockets()


def self_signed(folder, name, address="127.0.0.1"):
    """The files of a certificate and its key."""
    key, subject = ec.generate_private_key(ec.SECP256R1()), x509.Name.from_rfc4514_string(f"CN={name}")
    now, day = datetime.datetime.now(datetime.UTC), datetime.timedelta(1)
    made = x509.CertificateBuilder(subject, subject, key.public_key(), 1, now - day, now + day)
    made = made.add_extension(x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address(address))]), False)
    files, pem = (folder / f"{name}.pem", folder / f"{name}.key"), serialization.Encoding.PEM
    files[0].write_bytes(made.sign(key, hashes.SHA256()).public_bytes(pem))
    files[1].write_bytes(key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
    return files
