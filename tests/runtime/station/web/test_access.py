"""Who may do what, on a running plant."""

import re
import ssl

import httpx
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from heatloop.runtime.station.web.access.callers import ROLES
from heatloop.runtime.station.web.access.users import Users, hash_password
from support import plant_text, wait_until
from support.live import Live
from support.web import PASSWORD, PLANT, add_users, bearer, live_socket, next_message

# Any other route needs a viewer to read, and an engineer otherwise.
EXCEPTIONS = {
    ("GET", "/api/session"): None,
    ("POST", "/api/session"): None,
    ("DELETE", "/api/session"): "viewer",
    ("PUT", "/api/tags/{name}"): "operator",
    ("PUT", "/api/speed"): "operator",
    ("GET", "/api/plant/file"): "engineer",
    ("GET", "/api/plant/rollback"): "engineer",
    ("GET", "/api/plant/tuned"): "engineer",
    ("POST", "/api/alarms/{name}/{action}"): "operator",
    ("POST", "/api/callout/test"): "operator",
    ("GET", "/api/logic/line/{name}"): "engineer",
}


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    folder = tmp_path_factory.mktemp("access")
    (folder / "plant.yaml").write_text(plant_text(PLANT))
    with Live("demo", folder / "plant.yaml", "--data", folder / "data") as live:
        live.data = folder / "data"
        yield live
        assert "Traceback" not in live.log


@pytest.fixture
def live(running):
    """With no users."""
    (running.data / "users.json").unlink(missing_ok=True)
    running.client.cookies.clear()
    running.client.headers.pop("authorization", None)
    return running


@pytest.fixture
def tokens(live):
    return add_users(live.data)


def log_in(live, name, password=PASSWORD):
    return live.client.post("/api/session", json={"name": name, "password": password})


def test_every_route_against_every_role(live, tokens):
    paths = live.client.get("/openapi.json", headers=bearer(tokens["viewer"])).json()["paths"]
    routes = [(method.upper(), path) for path, methods in paths.items() for method in methods]
    assert set(EXCEPTIONS) < set(routes)
    for method, path in [*routes, ("GET", "/openapi.json"), ("GET", "/not-yet-written"), ("POST", "/not-yet-written")]:
        least = EXCEPTIONS.get((method, path), "viewer" if method == "GET" else "engineer")
        for role in (None, *ROLES):
            status = live.client.request(
                method, re.sub(r"{\w+}", "x", path), headers=bearer(tokens.get(role))
            ).status_code
            if least is None or (role and ROLES.index(role) >= ROLES.index(least)):
                assert status in (200, 204, 404, 409, 422), (method, path, role)
            else:
                assert status == (403 if role else 401), (method, path, role)


def test_the_tag_decides_who_writes_it_and_the_journal_says_who_did(live, tokens):
    live.client.headers.update(bearer(tokens["operator"]))
    old = live.value("wanted")
    assert (live.put("bias", 1).status_code, live.value("bias")) == (403, 0)
    assert live.client.post("/api/alarms/hot/remove-from-service", json={"reason": "x"}).status_code == 403
    assert live.put("wanted", 61.5).status_code == 200
    entry = live.get("/api/journal", subject="wanted")[0]
    assert (entry["who"], entry["old"], entry["new"]) == ("operator (token test)", old, 61.5)
    refusal = live.get("/api/journal", subject="bias")[0]
    assert (refusal["who"], refusal["action"]) == ("operator (token test)", "refused")

    live.client.headers.update(bearer(tokens["engineer"]))
    assert live.client.put("/api/forces/fixed", json={"value": 1, "reason": "x", "duration": 60}).status_code == 200
    assert live.get("/api/forces")[0]["who"] == "engineer (token test)"
    for method, path, body in (
        ("DELETE", "/api/forces/fixed", None),
        ("PUT", "/api/speed", {"value": 1}),
        ("POST", "/api/alarms/hot/acknowledge", None),
        ("POST", "/api/blocks/loop/restart", None),
    ):
        before = len(live.get("/api/journal", kind="command"))
        live.client.request(method, path, json=body)
        entries = live.get("/api/journal", kind="command")
        assert (len(entries), entries[0]["who"]) == (before + 1, "engineer (token test)"), path


def test_plain_curl_works_while_there_are_no_users(live):
    as_curl = {"content-type": "application/x-www-form-urlencoded"}
    assert live.client.put("/api/tags/wanted", content='{"value": 42}', headers=as_curl).status_code == 200
    assert (live.value("wanted"), live.get("/api/journal", subject="wanted")[0]["who"]) == (42, "local")


def test_a_bad_write_is_refused_and_changes_nothing(live):
    before = live.value("wanted")
    values = ["NaN", "Infinity", "1e999", "9" * 5000, "91", '"70"', "true", "null", "[70]", '"\\ud800"', "[" * 100_000]
    for value in values:
        assert live.client.put("/api/tags/wanted", content=f'{{"value": {value}}}').status_code in (400, 422), value[
            :20
        ]
    padded = b'{"value": 70' + b" " * 300_000 + b"}"
    for content in (padded, iter([padded])):  # with its length declared, and without
        assert live.client.put("/api/tags/wanted", content=content).status_code == 413
    assert live.value("wanted") == before


@pytest.mark.parametrize("with_users", [False, True])
def test_another_site_can_neither_read_nor_command(live, with_users):
    own = bearer(add_users(live.data)["engineer"] if with_users else None)
    for headers, status in (
        ({"host": "elsewhere.example"}, 400),
        ({"host": "127.0.0.1.elsewhere.example"}, 400),
        ({"origin": "http://elsewhere.example"}, 403),
        ({"origin": "http://127.0.0.1:1"}, 403),
        ({"origin": "null"}, 403),
        ({"sec-fetch-site": "cross-site"}, 403),
        ({"origin": live.url}, 200),
    ):
        assert live.client.get("/api/tags", headers=own | headers).status_code == status
        assert live.client.put("/api/tags/wanted", json={"value": 50}, headers=own | headers).status_code == status
    with pytest.raises(InvalidStatus), live_socket(live.url, origin="http://elsewhere.example", additional_headers=own):
        pass
    link = live.client.get("/", headers={"sec-fetch-site": "cross-site", "sec-fetch-dest": "document"})
    assert "frame-ancestors 'none'" in link.raise_for_status().headers["content-security-policy"]


def test_only_what_is_watched_and_has_changed_is_pushed(live):
    with live_socket(live.url) as socket:
        assert "revision" in next_message(socket, watch=["wanted", "fixed", "loop:0", "missing"])
        values = wait_until(lambda: next_message(socket)["values"])
        assert values == {"wanted": live.value("wanted"), "fixed": 5, "loop:0": 5, "missing": None}
        quiet = next_message(socket)
        assert (quiet["values"], quiet["stale"], "alarms" in quiet) == ({}, False, False)
        live.put("wanted", 33)
        assert wait_until(lambda: next_message(socket)["values"]) == {"wanted": 33}
        with pytest.raises(ConnectionClosed, match="at most 2000"):
            wait_until(lambda: not next_message(socket, watch=["x"] * 2001))


def test_a_log_in_outlasts_the_station_and_ends_with_the_password(live, tokens):
    with pytest.raises(InvalidStatus), live_socket(live.url):
        pass
    cookie = log_in(live, " Operator").headers["set-cookie"]
    assert "HttpOnly" in cookie and "SameSite=strict" in cookie
    secret = cookie.split(";")[0]
    stored = "".join(path.read_text() for path in live.data.glob("*s.json"))
    assert not any(each in stored for each in (secret.split("=")[1], PASSWORD, tokens["viewer"]))
    station = live.station()
    station.kill()
    wait_until(lambda: not station.is_running())
    assert live.get("/api/session")["name"] == "operator"
    with live_socket(live.url, additional_headers={"cookie": secret}) as socket:
        assert next_message(socket)["role"] == "operator"
        with Users(live.data).changing() as users:
            users["operator"].password = hash_password("another one")
        with pytest.raises(ConnectionClosed, match="log in"):
            wait_until(lambda: not next_message(socket))
    assert live.client.get("/api/tags").status_code == 401


def test_logging_out_ends_the_session_and_guessing_is_slowed(live, tokens):
    secret = log_in(live, "viewer").headers["set-cookie"].split(";")[0]
    live.client.delete("/api/session")
    assert live.client.get("/api/tags", headers={"cookie": secret}).status_code == 401
    assert [log_in(live, "nobody", "guess").status_code for _ in range(3)] == [401] * 3
    slowed = wait_until(lambda: (answer := log_in(live, "nobody", "guess")).status_code == 429 and answer)
    assert int(slowed.headers["retry-after"]) >= 1


def test_a_damaged_list_of_users_lets_no_one_in(live):
    (live.data / "users.json").write_text('{"version": 1, "us')
    assert live.client.get("/api/tags").status_code == 503


def test_tls_with_its_own_certificate(plant_file, tmp_path):
    add_users(tmp_path)
    with Live("run", plant_file(PLANT), "--data", tmp_path, "--tls", "--allow-host", "plant.example") as live:
        trust = ssl.create_default_context(cafile=tmp_path / "dashboard-certificate.pem")
        with httpx.Client(base_url=live.url, verify=trust, trust_env=False, timeout=60) as client:
            answer = client.post("/api/session", json={"name": "operator", "password": PASSWORD})
            assert live.url.startswith("https://") and "Secure" in answer.headers["set-cookie"]
            assert client.get("/api/session", headers={"host": "plant.example"}).status_code == 200
            assert client.put("/api/speed", json={"value": 5}).json()["detail"] == "only a simulation has a speed"


def test_behind_a_proxy_or_a_tunnel(live, tokens):
    def logged_in(**headers):
        headers = {name.replace("_", "-"): value for name, value in headers.items()}
        return live.client.post("/api/session", json={"name": "viewer", "password": PASSWORD}, headers=headers)

    assert '="/' not in live.client.get("/").text
    assert logged_in(host="localhost:443", origin="https://localhost").status_code == 200
    refused = logged_in(host="localhost", origin="https://localhost:8443")
    assert refused.status_code == 403 and "pass `Host` on" in refused.text
    ways = [{"host": "localhost:22401"}, {"host": "localhost:22402"}, {"host": "localhost", "x_forwarded_prefix": "/a"}]
    cookies = [logged_in(**way).headers["set-cookie"].split(";")[0].split("=", 1) for way in ways]
    assert len({name for name, _ in cookies}) == 3
    earlier = {"host": "localhost:22401", "cookie": f"heatloop-{live.url.rpartition(':')[2]}={cookies[0][1]}"}
    assert live.client.get("/api/tags", headers=earlier).status_code == 200
