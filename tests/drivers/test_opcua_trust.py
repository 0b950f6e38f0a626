"""Certificates, authorities and security policies."""

import contextlib
import ipaddress
from datetime import UTC, datetime, timedelta
from functools import cache
from types import SimpleNamespace

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from heatloop.config import load_plant
from heatloop.core.errors import InputError
from heatloop.core.tags import Tag
from heatloop.drivers.opcua.certificates import TrustList, load_identity
from heatloop.drivers.opcua.server import Access, TagServer, by_name
from support import free_port, plant_text, wait_until
from support.field import Driven, in_thread
from support.history import command

NOW, DAY = datetime.now(UTC), timedelta(days=1)


@cache
def key_of(_):
    return rsa.generate_private_key(65537, 2048)


def issue(name, issuer=None, authority=False, days=1, depth=None, uses=(), key=0):
    subject = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, name)])
    own = SimpleNamespace(name=subject, key=key_of(key))
    signer = issuer or own
    builder = x509.CertificateBuilder(
        signer.name, subject, own.key.public_key(), x509.random_serial_number(), NOW - 2 * DAY, NOW + days * DAY
    ).add_extension(x509.BasicConstraints(authority, depth), True)
    if not authority:
        names = [x509.UniformResourceIdentifier(f"urn:{name}"), x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]
        builder = builder.add_extension(x509.SubjectAlternativeName(names), False)
    if uses:
        builder = builder.add_extension(x509.ExtendedKeyUsage(uses), False)
    own.certificate = builder.sign(signer.key, hashes.SHA256())
    own.der, own.pem = (own.certificate.public_bytes(form) for form in (Encoding.DER, Encoding.PEM))
    return own


@pytest.fixture
def root(tmp_path):
    root = issue("root", authority=True)
    (tmp_path / "root.pem").write_bytes(root.pem)
    return root


def test_an_authority_vouches_for_what_it_has_signed_also_through_another(tmp_path, root):
    plc, site = issue("plc", root), issue("site", root, authority=True)
    assert TrustList(tmp_path).check(plc.der, "127.0.0.1") == plc.der
    assert TrustList(tmp_path / "root.pem").check((far := issue("far", site)).der + site.der) == far.der


def test_what_an_authority_does_not_vouch_for_is_refused_with_the_reason(tmp_path, root):
    plc, shallow = issue("plc", root), issue("shallow", root, authority=True, depth=0)
    deep, old = issue("deep", shallow, authority=True), issue("old", root, authority=True, days=-1)
    for chain, host, reason in [
        ([issue("plc", issue("root", authority=True, key=1))], None, "not trusted"),
        ([issue("child", plc), plc], None, "not trusted"),
        ([issue("plc", deep), deep, shallow], None, "not trusted"),
        ([issue("plc", root, days=-1)], None, "expired"),
        ([issue("plc", old), old], None, "CN=old.*expired"),
        ([plc], "boiler.example", "is for '127.0.0.1', not boiler.example"),
        ([issue("plc", root, uses=[ExtendedKeyUsageOID.SERVER_AUTH])], None, "not issued for a client"),
        ([SimpleNamespace(der=b"junk")], None, "not trusted"),
    ]:
        with pytest.raises(InputError, match=reason):
            TrustList(tmp_path).check(b"".join(each.der for each in chain), host)


@pytest.mark.parametrize("form", [Encoding.DER, Encoding.PEM])
def test_a_revocation_list_is_heeded_and_a_damaged_one_admits_no_one(tmp_path, root, form):
    gone, kept = issue("gone", root), issue("kept", root)
    revoked = x509.RevokedCertificateBuilder(gone.certificate.serial_number, NOW).build()
    listing = x509.CertificateRevocationListBuilder(root.name, NOW, NOW + DAY).add_revoked_certificate(revoked)
    (tmp_path / "root.crl").write_bytes(listing.sign(root.key, hashes.SHA256()).public_bytes(form))
    assert TrustList(tmp_path).check(kept.der)
    with pytest.raises(InputError, match="revoked"):
        TrustList(tmp_path).check(gone.der)
    (tmp_path / "root.crl").write_bytes(b"")
    with pytest.raises(InputError, match="revocation list"):
        TrustList(tmp_path).check(kept.der)


def test_our_certificate_names_an_organization_and_vouches_for_no_other(tmp_path):
    command("certificate", tmp_path / "ours", "--host", "127.0.0.1")
    ours = x509.load_der_x509_certificate((tmp_path / "ours.der").read_bytes())
    assert ours.subject.rfc4514_string() == "O=heatloop,CN=ours"
    key = serialization.load_pem_private_key((tmp_path / "ours.key").read_bytes(), None)
    with pytest.raises(InputError, match="not trusted"):
        TrustList(tmp_path).check(issue("other", SimpleNamespace(name=ours.subject, key=key)).der)


def test_the_chain_behind_a_trusted_application_is_not_trusted_with_it(tmp_path):
    root = issue("root", authority=True)
    (tmp_path / "plc.pem").write_bytes(issue("plc", root).pem + root.pem)
    with pytest.raises(InputError, match="not trusted"):
        TrustList(tmp_path).check(issue("other", root).der)


def test_both_sides_trust_one_authority_under_every_policy(tmp_path, root):
    site = issue("site", root, authority=True)
    for name, issuer in (("server", root), ("client", root), ("far", site)):
        own = issue(name, issuer)
        (tmp_path / f"{name}.crt").write_bytes(own.pem + issuer.pem)
        plain = serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
        (tmp_path / f"{name}.key").write_bytes(own.key.private_bytes(Encoding.PEM, *plain))
    (tmp_path / "site.der").write_bytes(site.der)  # the server is not given the chain that a client sends
    port = free_port()

    @contextlib.asynccontextmanager
    async def serving():
        identity = load_identity(tmp_path / "server.crt", tmp_path / "server.key")
        access = Access(identity, TrustList(tmp_path / "root.pem", tmp_path / "site.der"))
        server = TagServer("skid", by_name([(0, Tag("x"))], "urn:skid", ()), access, None)
        await server.build()
        await server.show([7.0])
        await server.listen("127.0.0.1", port)
        try:
            yield server
        finally:
            await server.close()

    with in_thread(serving):
        for policy, name in [
            ("basic256sha256", "far"),
            ("Aes128_Sha256_RsaOaep", "client"),
            ("aes256sha256rsapss", "client"),
        ]:
            (file := tmp_path / "plant.yaml").write_text(
                plant_text(f"""
                devices:
                  d: {{driver: opcua, url: 'opc.tcp://127.0.0.1:{port}', timeout: 20s, security: {policy},
                      certificate: {name}.crt, private_key: {name}.key, trust: root.pem}}
                tags: {{x: {{input: {{device: d, node: 'nsu=urn:skid;s=x'}}}}}}
                """)
            )
            with Driven(load_plant(file)) as field:
                wait_until(lambda field=field: field.health()["polls"] or field.health()["failures"])
                assert (field["x"], field.health()["error"]) == (7, "")
