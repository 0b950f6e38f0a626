"""Our own certificate, and the reading of any."""

import contextlib
import ipaddress
from collections.abc import Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path
from typing import TypeVar

from asyncua.crypto import cert_gen
from cryptography import x509
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID

from ....core.errors import InputError
from ..settings import Security

_DER = serialization.Encoding.DER
_LARGEST_FILE = 1 << 20
Extension = TypeVar("Extension", bound=x509.ExtensionType)


@dataclass(frozen=True)
class Identity:
    uri: str
    certificate: bytes  # DER
    private_key: bytes = field(repr=False)
    issuers: tuple[bytes, ...] = ()  # the chain that follows it in its file


def read_file(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(_LARGEST_FILE)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def leaf_of(chain: bytes) -> bytes:
    """The first of some DER certificates laid end to end."""
    return chain[: 4 + int.from_bytes(chain[2:4], "big")]


def certificates_in(chain: bytes) -> list[x509.Certificate]:
    """Raises `ValueError` unless it begins with a DER certificate. Whatever follows the last is passed over."""
    found = [x509.load_der_x509_certificate(leaf := leaf_of(chain))]
    with contextlib.suppress(ValueError):
        while chain := chain[len(leaf) :]:
            found.append(x509.load_der_x509_certificate(leaf := leaf_of(chain)))
    return found


def read_certificates(path: Path) -> list[x509.Certificate]:
    content = read_file(path)
    try:
        return x509.load_pem_x509_certificates(content) if b"-----BEGIN" in content else certificates_in(content)
    except ValueError:
        raise InputError(f"{path}: is not a certificate, in PEM or DER") from None


def extension(certificate: x509.Certificate, kind: type[Extension]) -> Extension | None:
    return next((each.value for each in certificate.extensions if isinstance(each.value, kind)), None)


def names_in(certificate: x509.Certificate, kind: type[x509.GeneralName]) -> list[str]:
    return [str(name.value) for name in extension(certificate, x509.SubjectAlternativeName) or () if type(name) is kind]


def load_identity(certificate_file: Path, key_file: Path, password: str | None = None) -> Identity:
    (certificate, *issuers), content = read_certificates(certificate_file), read_file(key_file)
    load = serialization.load_pem_private_key if b"-----BEGIN" in content else serialization.load_der_private_key
    try:
        key = load(content, password.encode() if password else None)
    except (ValueError, TypeError):
        raise InputError(f"{key_file}: is not a private key, or its password is wrong or missing") from None
    if not isinstance(key, rsa.RSAPrivateKey) or key.public_key() != certificate.public_key():
        raise InputError(f"{key_file}: is not the RSA key of {certificate_file}")
    if not (uris := names_in(certificate, x509.UniformResourceIdentifier)):
        raise InputError(f"{certificate_file}: names no application URI, which OPC UA requires")
    plain = key.private_bytes(_DER, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return Identity(uris[0], certificate.public_bytes(_DER), plain, tuple(each.public_bytes(_DER) for each in issuers))


def identity_of(settings: Security, folder: Path) -> Identity | None:
    if not (settings.certificate and settings.private_key):
        return None
    password = settings.private_key_password.reveal(folder) if settings.private_key_password else None
    return load_identity(folder / settings.certificate, folder / settings.private_key, password)


def fingerprint(certificate: bytes) -> str:
    return sha256(certificate).hexdigest()


def make_certificate(
    name: str, uri: str, hosts: Sequence[str], days: int, organization: str = "heatloop"
) -> tuple[bytes, bytes]:
    """A self-signed certificate as DER, for a client or a server, and its key as PEM."""
    names: list[x509.GeneralName] = [x509.UniformResourceIdentifier(uri)]
    for host in hosts:
        try:
            names.append(x509.IPAddress(ipaddress.ip_address(host)))
        except ValueError:
            names.append(x509.DNSName(host))
    key = cert_gen.generate_private_key()
    uses = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
    subject = {"organizationName": organization}
    certificate = cert_gen.generate_self_signed_app_certificate(key, name, subject, names, uses, days)
    return certificate.public_bytes(_DER), cert_gen.dump_private_key_as_pem(key)
