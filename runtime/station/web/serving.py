"""Where and how the dashboard is served. Control imports this too, so the heavy imports wait."""

import ipaddress
import json
import os
import socket
import ssl
from dataclasses import asdict, dataclass
from datetime import UTC, datetime, timedelta
from pathlib import Path

from ....core.errors import InputError
from .access.secrets import write_private

_VARIABLE = "_HEATLOOP_SERVING"
_CERTIFICATE_LIFE, _RENEWED_BEFORE = timedelta(days=825), timedelta(days=30)  # Apple's devices accept no longer


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.removeprefix("::ffff:")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@dataclass(frozen=True)
class Serving:
    host: str = "127.0.0.1"
    allowed_hosts: tuple[str, ...] = ()
    certificate: str | None = None
    key: str | None = None

    def bequeath(self) -> None:
        """To every station that this process starts."""
        os.environ[_VARIABLE] = json.dumps(asdict(self))

    @classmethod
    def inherited(cls) -> "Serving":
        return cls(**json.loads(os.environ.get(_VARIABLE, "{}")))

    def host_names(self) -> set[str]:
        machine = socket.gethostname()
        return {name.lower().rstrip(".") for name in (self.host, machine, f"{machine}.local", *self.allowed_hosts)}

    def url(self, port: int) -> str:
        host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(self.host, self.host)
        return f"{'https' if self.certificate else 'http'}://{f'[{host}]' if ':' in host else host}:{port}"


def check_certificate(certificate: Path, key: Path | None) -> None:
    """Fail now, rather than in every station that control starts."""

    def no_password() -> str:
        raise InputError(f"{key or certificate} is encrypted; give a key that has no passphrase")

    for path in filter(None, (certificate, key)):
        if not path.is_file():
            raise InputError(f"{path}: there is no such file")
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(certificate, key, no_password)
    except ssl.SSLError as error:
        mismatch = error.reason == "KEY_VALUES_MISMATCH"
        cause = "the key is not this certificate's" if mismatch else "a certificate and its key are needed, both as PEM"
        raise InputError(f"{certificate} cannot be used for TLS: {cause}") from None
    except OSError as error:
        raise InputError(f"{certificate} or its key cannot be read: {error.strerror}") from None


def own_certificate(data: Path, names: set[str]) -> tuple[Path, Path]:
    """A self-signed certificate and its key, kept in the data folder until its names change or it nears its end."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec
    from cryptography.x509.oid import ExtendedKeyUsageOID

    def alternative(name: str) -> x509.GeneralName:
        try:
            return x509.IPAddress(ipaddress.ip_address(name))
        except ValueError:
            return x509.DNSName(name.encode("idna").decode())

    paths, now = (data / "dashboard-certificate.pem", data / "dashboard-key.pem"), datetime.now(UTC)
    try:
        wanted = x509.SubjectAlternativeName(map(alternative, sorted(names | {"localhost", "127.0.0.1", "::1"})))
    except ValueError as error:
        raise InputError(f"a host name does not fit in a certificate: {error}") from None
    try:
        check_certificate(*paths)
        old = x509.load_pem_x509_certificate(paths[0].read_bytes())
        if old.not_valid_after_utc - now > _RENEWED_BEFORE and any(each.value == wanted for each in old.extensions):
            return paths
    except ValueError:
        pass  # there is none yet, or it is damaged

    key = ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "heatloop dashboard")])
    certificate = (
        x509.CertificateBuilder(subject, subject, key.public_key(), x509.random_serial_number())
        .not_valid_before(now - timedelta(days=1))
        .not_valid_after(now - timedelta(days=1) + _CERTIFICATE_LIFE)
        .add_extension(wanted, critical=False)
        .add_extension(x509.ExtendedKeyUsage([ExtendedKeyUsageOID.SERVER_AUTH]), critical=False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    try:
        data.mkdir(parents=True, exist_ok=True)
        write_private(paths[1], key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
        write_private(paths[0], certificate.public_bytes(pem))
    except OSError as error:
        raise InputError(f"cannot keep a certificate in {data}: {error.strerror}") from None
    return paths
