"""Our own certificate, and those that we trust."""

import ipaddress
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from hashlib import sha256
from pathlib import Path

from asyncua.crypto import cert_gen
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID

from ...core.errors import InputError
from .settings import Security

_DER = serialization.Encoding.DER
_SUFFIXES = (".der", ".pem", ".crt", ".cer")
_LARGEST_FILE = 1 << 20


@dataclass(frozen=True)
class Identity:
    uri: str
    certificate: bytes  # DER
    private_key: bytes = field(repr=False)


def _read(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_LARGEST_FILE)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def leaf_of(chain: bytes) -> bytes:
    """The first of some DER certificates laid end to end."""
    return chain[: 4 + int.from_bytes(chain[2:4], "big")]


def read_certificate(path: Path) -> x509.Certificate:
    content = _read(path)
    try:
        if b"-----BEGIN" in content:
            return x509.load_pem_x509_certificate(content)
        return x509.load_der_x509_certificate(leaf_of(content))
    except ValueError:
        raise InputError(f"{path}: is not a certificate, in PEM or DER") from None


def load_identity(certificate_file: Path, key_file: Path, password: str | None = None) -> Identity:
    certificate, content = read_certificate(certificate_file), _read(key_file)
    load = serialization.load_pem_private_key if b"-----BEGIN" in content else serialization.load_der_private_key
    try:
        key = load(content, password.encode() if password else None)
    except (ValueError, TypeError):
        raise InputError(f"{key_file}: is not a private key, or its password is wrong or missing") from None
    if not isinstance(key, rsa.RSAPrivateKey) or key.public_key() != certificate.public_key():
        raise InputError(f"{key_file}: is not the RSA key of {certificate_file}")
    names = [each.value for each in certificate.extensions if isinstance(each.value, x509.SubjectAlternativeName)]
    if not (uris := [uri for name in names for uri in name.get_values_for_type(x509.UniformResourceIdentifier)]):
        raise InputError(f"{certificate_file}: names no application URI, which OPC UA requires")
    plain = key.private_bytes(_DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return Identity(uris[0], certificate.public_bytes(_DER), plain)


def identity_of(settings: Security, folder: Path) -> Identity | None:
    if not (settings.certificate and settings.private_key):
        return None
    password = settings.private_key_password.reveal(folder) if settings.private_key_password else None
    return load_identity(folder / settings.certificate, folder / settings.private_key, password)


class TrustList:
    """The very certificates in some files and folders. They are read at each connection, so changes need no restart."""

    def __init__(self, *places: Path) -> None:
        self._places = places
        for place in places:
            if not place.is_dir():
                read_certificate(place)

    def check(self, chain: bytes | None) -> bytes:
        """Its first certificate, or an `InputError` that says why that is refused."""
        shown = leaf_of(chain or b"")
        for place in self._places:
            files = (
                [file for file in place.iterdir() if file.suffix.lower() in _SUFFIXES] if place.is_dir() else [place]
            )
            for file in files:
                try:
                    trusted = read_certificate(file)
                except InputError:
                    continue
                if trusted.public_bytes(_DER) == shown:
                    if not trusted.not_valid_before_utc <= datetime.now(UTC) <= trusted.not_valid_after_utc:
                        raise InputError(f"the certificate {file} has expired, or is not yet valid")
                    return shown
        raise InputError(f"the certificate with SHA-256 {fingerprint(shown)} is not trusted")


def fingerprint(certificate: bytes) -> str:
    return sha256(certificate).hexdigest()


def make_certificate(name: str, uri: str, hosts: Sequence[str], days: int) -> tuple[bytes, bytes]:
    """A self-signed certificate as DER, for a client or a server, and its key as PEM."""
    names: list[x509.GeneralName] = [x509.UniformResourceIdentifier(uri)]
    for host in hosts:
        try:
            names.append(x509.IPAddress(ipaddress.ip_address(host)))
        except ValueError:
            names.append(x509.DNSName(host))
    key = cert_gen.generate_private_key()
    uses = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
    certificate = cert_gen.generate_self_signed_app_certificate(key, name, {}, names, uses, days)
    return certificate.public_bytes(_DER), cert_gen.dump_private_key_as_pem(key)
