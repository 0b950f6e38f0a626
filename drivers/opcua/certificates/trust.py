"""Whose certificates are accepted: the very ones in a trust list, and those that an authority in it has signed."""

import contextlib
import ipaddress
import socket
from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID

from ....core.errors import InputError
from .identity import certificates_in, extension, fingerprint, leaf_of, names_in, read_certificates, read_file

_SUFFIXES = (".der", ".pem", ".crt", ".cer", ".crl")
_LONGEST_CHAIN = 8
_LOOPBACK = {"localhost", "127.0.0.1", "::1"}


class TrustList:
    """Some files and folders. They are read at each connection, so changes need no restart."""

    def __init__(self, *places: Path) -> None:
        self._places = places
        for place in places:
            if not place.is_dir():
                read_certificates(place)

    def check(self, chain: bytes | None, host: str | None = None) -> bytes:
        """Its first certificate, or an `InputError` that says why that is refused. A server's must name its `host`."""
        shown, authorities = leaf_of(chain or b""), []
        for file in self._files():
            try:
                found = read_certificates(file)
            except InputError:
                continue
            if found[0].public_bytes(Encoding.DER) == shown:
                self._check_current(found[0], str(file))
                return shown
            if _is_authority(found[0]):  # the chain behind an application's own certificate is not trusted with it
                authorities += filter(_is_authority, found)
        title = f"with SHA-256 {fingerprint(shown)}"
        try:
            path = _path_to(authorities, certificates_in(chain or b""))
        except ValueError:
            path = []
        if not path:
            raise InputError(f"the certificate {title} is not trusted")
        for certificate in path:
            self._check_current(certificate, f"of {certificate.subject.rfc4514_string()!r}")
        _check_use(path[0], title, host)
        return shown

    def _files(self) -> Iterator[Path]:
        for place in self._places:
            if place.is_dir():
                yield from (file for file in sorted(place.iterdir()) if file.suffix.lower() in _SUFFIXES)
            else:
                yield place

    def _check_current(self, certificate: x509.Certificate, title: str) -> None:
        if not _in_date(certificate):
            raise InputError(f"the certificate {title} has expired, or is not yet valid")
        for file in self._files():
            revoked = _revocations(file)
            if revoked is None or revoked.issuer != certificate.issuer:
                continue
            if revoked.get_revoked_certificate_by_serial_number(certificate.serial_number) is not None:
                raise InputError(f"the certificate {title} is revoked by {file}")


def _in_date(certificate: x509.Certificate) -> bool:
    return certificate.not_valid_before_utc <= datetime.now(UTC) <= certificate.not_valid_after_utc


def _revocations(file: Path) -> x509.CertificateRevocationList | None:
    with contextlib.suppress(ValueError, InputError):
        content = read_file(file)
        return (x509.load_pem_x509_crl if b"-----BEGIN" in content else x509.load_der_x509_crl)(content)
    if file.suffix.lower() == ".crl":  # to pass over it would admit those that it names
        raise InputError(f"{file}: cannot be read as a revocation list, in PEM or DER")
    return None


def _is_authority(certificate: x509.Certificate) -> bool:
    """Many a self-signed application certificate calls itself an authority. It must not vouch for others."""
    try:
        constraints, usage = extension(certificate, x509.BasicConstraints), extension(certificate, x509.KeyUsage)
        only_signs = usage and usage.crl_sign and not extension(certificate, x509.ExtendedKeyUsage)
        application = names_in(certificate, x509.UniformResourceIdentifier) and not only_signs
    except (ValueError, x509.DuplicateExtension):
        return False
    return bool(constraints and constraints.ca and (not usage or usage.key_cert_sign) and not application)


def _has_signed(issuer: x509.Certificate, path: list[x509.Certificate]) -> bool:
    constraints = extension(issuer, x509.BasicConstraints)
    if constraints and constraints.path_length is not None and constraints.path_length < len(path) - 1:
        return False
    try:
        path[-1].verify_directly_issued_by(issuer)
    except (ValueError, TypeError, InvalidSignature, UnsupportedAlgorithm):
        return False
    return True


def _path_to(authorities: list[x509.Certificate], sent: list[x509.Certificate]) -> list[x509.Certificate]:
    """From the first that was sent, through the others, up to an authority. Empty if there is no such path."""
    path, between = sent[:1], list(filter(_is_authority, sent[1:_LONGEST_CHAIN]))
    while path:
        if signers := [each for each in authorities if _has_signed(each, path)]:
            return [*path, max(signers, key=_in_date)]  # a renewed authority may lie beside its old certificate
        above = [each for each in between if each not in path and _has_signed(each, path)]
        path = [*path, above[0]] if above else []
    return []


def _check_use(certificate: x509.Certificate, title: str, host: str | None) -> None:
    """An authority signs for many, so its word alone does not say that this is the one we meant to reach."""
    uses = extension(certificate, x509.ExtendedKeyUsage)
    if uses and (ExtendedKeyUsageOID.SERVER_AUTH if host else ExtendedKeyUsageOID.CLIENT_AUTH) not in uses:
        raise InputError(f"the certificate {title} was not issued for a {'server' if host else 'client'}")
    if host:
        with contextlib.suppress(ValueError):
            host = str(ipaddress.ip_address(host))
        names = {name.lower() for kind in (x509.DNSName, x509.IPAddress) for name in names_in(certificate, kind)}
        if not names & ({*_LOOPBACK, socket.gethostname().lower()} if host in _LOOPBACK else {host.lower()}):
            named = ", ".join(map(ascii, sorted(names)))[:200] or "no host"
            raise InputError(f"the certificate {title} is for {named}, not {host}; correct `url`, or trust it itself")
