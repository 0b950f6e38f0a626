"""Our client against node-opcua's server."""

import pickle

import pytest

from heatloop.config import load_plant
from heatloop.core.errors import InputError
from support import free_port, make_plant, wait_until
from support.field import Driven
from support.history import command

NAMES = ["Level", "Doubted", "Broken", "Text", "Missing", "Float", "Short", *(f"N{n}" for n in range(25))]


def plant(port, security="security: none"):
    lines = [
        f"devices: {{d: {{driver: opcua, url: 'opc.tcp://127.0.0.1:{port}', poll: 100ms, timeout: 10s, {security}}}}}"
    ]
    lines += ["tags:", *(f"  {name}: {{input: {{device: d, node: 'nsu=urn:skid;s={name}'}}}}" for name in NAMES)]
    lines += [f"  to{name}: {{output: {{device: d, node: 'nsu=urn:skid;s={name}'}}}}" for name in NAMES[4:]]
    return "\n".join(lines)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("node")


@pytest.fixture(scope="module")
def port(node, folder):
    with node("server.js", folder, port := free_port()) as (_, await_line):
        await_line("ready")
        yield port


def test_qualities_typed_writes_and_limits(port):
    with Driven(plant(port)) as field:
        wait_until(lambda: field["Level"] == 1.25)
        assert [field[name] for name in NAMES[1:5]] == [2, None, None, None]
        assert field.uncertain == {field.plant.slots["Doubted"]}
        assert field.health()["unreadable"]["Missing"] == "BadNodeIdUnknown"
        field.write(toFloat=21.5, toShort=5.0, **{f"toN{n}": 100.0 + n for n in range(25)})
        wait_until(lambda: [field[name] for name in NAMES[5:]] == [21.5, 5, *range(100, 125)])
        field.write(toShort=70000.0, toMissing=1.0)
        wait_until(lambda: len(field.health()["refused"]) == 2)
        assert "Int16" in field.health()["refused"]["toShort"]
        field.polls(10)
        assert (field["Short"], field["Level"], field["system.device.d.failed"]) == (5, 1.25, True)
        assert field.health()["failures"] == 0


def test_encryption_trust_and_login(port, plant_file, tmp_path, monkeypatch, caplog):
    command("certificate", tmp_path / "ours")
    (tmp_path / "trusted").mkdir()
    keys = "security: Basic256Sha256, certificate: ours.der, private_key: ours.key, trust: trusted"
    loaded = load_plant(plant_file(plant(port, keys + ", user: operator, password: {env: SKID}")))
    with pytest.raises(InputError, match="SKID is not set"):
        Driven(loaded)
    monkeypatch.setenv("SKID", "a wrong guess")
    with Driven(loaded) as field:
        wait_until(lambda: "is not trusted" in field.health()["error"])
        command("browse", f"opc.tcp://127.0.0.1:{port}", "--save-certificate", tmp_path / "trusted" / "skid.der")
        wait_until(lambda: field.health()["error"] in ("BadUserAccessDenied", "BadIdentityTokenRejected"))
        assert field["Level"] is None
        monkeypatch.setenv("SKID", "open sesame")
        wait_until(lambda: field["Level"] == 1.25)
    for policy in ("aes128sha256rsaoaep", "aes256sha256rsapss"):
        newer = plant(port, keys.replace("Basic256Sha256", policy) + ", user: operator, password: {env: SKID}")
        with Driven(load_plant(plant_file(newer))) as field:
            wait_until(lambda field=field: field["Level"] == 1.25)
    assert "sesame" not in caplog.text
    assert b"sesame" not in pickle.dumps(loaded)


def test_browsing_prints_tags_that_load(port):
    tags = command("browse", f"opc.tcp://127.0.0.1:{port}", "--device", "d")
    with Driven(plant(port).split("\n")[0] + "\n" + tags) as field:
        wait_until(lambda: (field["d.skid.level"], field["d.skid.text"]) == (1.25, "12"))


def test_a_restart_with_the_namespaces_in_another_order(node, folder):
    with Driven(plant(port := free_port())) as field:
        field.write(toFloat=7.0)
        for order in ((), ("reordered",)):
            wait_until(lambda: field["Level"] is None)
            with node("server.js", folder, port, *order) as (_, await_line):
                await_line("ready")
                assert wait_until(lambda: field["Level"]) == 1.25
                wait_until(lambda: field["Float"] == 7)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("security: none, user: me, password: hunter2, plain_login: true", "never written in the plant file"),
        ("security: none, user: me, password: {env: X}", "exposes its password"),
        ("security: basic256sha256", "needs `certificate`"),
    ],
)
def test_unsafe_settings_are_refused(keys, message):
    with pytest.raises(InputError, match=message) as refusal:
        make_plant(plant(4840, keys))
    assert "hunter2" not in str(refusal.value)
