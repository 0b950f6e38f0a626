"""`heatloop user`, the stored users, and the rules that need no server."""

import asyncio
import json
import time

import pytest
from starlette.requests import HTTPConnection
from typer.testing import CliRunner

from heatloop.core.errors import InputError
from heatloop.runtime.cli import application
from heatloop.runtime.station.web.access import sessions
from heatloop.runtime.station.web.access.callers import LOCAL, NOBODY, Denied
from heatloop.runtime.station.web.access.door import Door
from heatloop.runtime.station.web.access.throttle import Throttle
from heatloop.runtime.station.web.access.users import User, Users, password_fits
from heatloop.runtime.station.web.serving import Serving, own_certificate
from support.web import PLANT


@pytest.fixture
def command(tmp_path):
    def run(*words, typed=None):
        words = [*map(str, words), "--data", str(tmp_path)]
        return CliRunner().invoke(application(), words, typed, catch_exceptions=False).stdout

    return run


def test_a_user_from_first_to_last(command, tmp_path):
    users = Users(tmp_path)
    command("user", "add", "Night-Shift", "--role", "operator", typed="pässword one\r\n")
    added = users.all()["night-shift"]
    assert added.password.startswith("$argon2id$") and users.path.stat().st_mode & 0o077 == 0
    assert password_fits(added, "pa\u0308ssword one") and not password_fits(added, "password one")
    token = command("user", "token", "night-shift", "scada").strip()
    command("user", "role", "night-shift", "viewer")
    assert users.bearer_of(token).role == "viewer"
    assert command("user", "list").split()[3:] == ["night-shift", "viewer", "scada"]

    before = users.path.read_bytes()
    for words, typed, message in (
        (("add", "night-shift"), "long enough", "already a user"),
        (("add", "day"), "short", "8 to 200"),
        (("add", "local"), "long enough", "reserved"),
        (("add", "a b"), "long enough", "cannot be a name"),
        (("token", "night-shift", "scada"), "", "already has"),
        (("remove", "night-shif"), "", "did you mean"),
    ):
        with pytest.raises(InputError, match=message):
            command("user", *words, typed=typed)
    assert users.path.read_bytes() == before

    command("user", "password", "night-shift", typed="password two\n")
    assert password_fits(users.all()["night-shift"], "password two")
    command("user", "revoke", "night-shift", "scada")
    assert users.bearer_of(token) == NOBODY
    command("user", "remove", "night-shift")
    assert users.all() == {}


def test_a_newer_file_is_left_alone(command, tmp_path):
    (tmp_path / "users.json").write_text(json.dumps({"version": 2}))
    with pytest.raises(InputError, match="newer heatloop"):
        command("user", "remove", "anyone")


def test_a_start_that_would_be_unsafe_or_broken_is_refused(command, plant_file, tmp_path):
    certificate, key = own_certificate(tmp_path / "a", set())
    content = certificate.read_bytes()
    assert own_certificate(tmp_path / "a", set())[0].read_bytes() == content
    for words, message in (
        (("--host", "0.0.0.0"), "heatloop user add"),
        (("--tls-key", key), "needs --tls-cert"),
        (("--tls-cert", certificate), "both as PEM"),
        (("--tls-cert", certificate, "--tls-key", own_certificate(tmp_path / "b", set())[1]), "not this certificate's"),
    ):
        with pytest.raises(InputError, match=message):
            command("demo", plant_file(PLANT), *words)


def test_with_no_users_only_this_machine_is_served(tmp_path):
    def identify(address, *headers):
        scope = {"type": "http", "scheme": "http", "path": "/", "client": (address, 1)}
        return Door(tmp_path, Serving()).identify(
            HTTPConnection(scope | {"headers": [(b"host", b"localhost"), *headers]})
        )

    assert identify("127.0.0.1") is identify("::1") is LOCAL
    for stranger in (("192.0.2.1",), ("127.0.0.1", (b"x-forwarded-for", b"192.0.2.1"))):
        with pytest.raises(Denied, match="only this machine"):
            identify(*stranger)


def test_a_log_in_lasts_a_shift_and_a_viewers_longer(tmp_path, monkeypatch):
    store, users = sessions.Sessions(tmp_path), {role: User(role=role, password="") for role in ("viewer", "operator")}
    cookies = [asyncio.run(store.begin(name, user)) for name, user in users.items()]
    later = time.time() + sessions.SHIFT + 1
    monkeypatch.setattr(sessions.time, "time", lambda: later)
    assert [store.holder_of(cookie, users).role for cookie in cookies] == ["viewer", None]


def test_guessing_is_slow_and_does_not_keep_the_operator_out():
    throttle = Throttle()
    assert throttle.attempt("desk", "operator", 0) == 0
    throttle.succeeded("desk", "operator")
    assert sum(throttle.attempt("one", "operator", second) == 0 for second in range(3600)) < 25
    assert sum(throttle.attempt("two", f"name{second}", second) == 0 for second in range(3600)) < 80
    assert sum(throttle.attempt(f"address{second}", "operator", 3600 + second) == 0 for second in range(3600)) < 400
    assert throttle.attempt("desk", "operator", 7200) == 0
