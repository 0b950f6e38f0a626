"""The API does what `/openapi.json` says."""

import jsonschema
import pytest

from support import plant_text, wait_until
from support.live import Live

PLANT = """
    tasks: {main: 500ms}
    supervision: {watchdog: 60s}
    tags:
      temp: {unit: degC, range: [0, 200]}
      wanted: {unit: degC, initial: 55, write: operator}
      spare: {initial: 5}
    blocks:
      loop: {type: pid, pv: temp + 0, sp: wanted, gain: 0.5, integral_time: 60s, initial: 50}
      tank: {type: lag, input: 55 + 0.8 * (loop.out - 50), time_constant: 20s, initial: 55, out: temp}
      clock: {type: totaliser, input: 1}
    alarms:
      always: {when: spare > 0, text: Always}
"""
STEP = {"size": 5, "duration": 150, "pv_limits": [40, 70]}


class Api:
    """Holds each answer to the document, and notes which operations have succeeded."""

    def __init__(self, live):
        self.live, self.document, self.succeeded = live, live.get("/openapi.json"), set()

    def __call__(self, method, route, body=None, query=None, **names):
        answer = self.live.client.request(method, route.format(**names), json=body, params=query)
        operation = self.document["paths"][route][method.lower()]
        documented = operation["responses"][str(answer.status_code)]
        if answer.content:
            kind = answer.headers["content-type"].partition(";")[0]
            schema = documented["content"][kind]["schema"] | {"components": self.document["components"]}
            content = answer.json() if kind == "application/json" else answer.text
            jsonschema.Draft202012Validator(schema).validate(content)
        if answer.is_success:
            self.succeeded.add(operation["operationId"])
        return answer


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    folder = tmp_path_factory.mktemp("openapi")
    (folder / "plant.yaml").write_text(plant_text(PLANT))
    with Live("demo", folder / "plant.yaml", "--data", folder / "data", "--speed", 200) as live:
        yield Api(live)
        assert "Traceback" not in live.log


def test_every_answer_fits_its_schema(api):
    api("POST", "/api/loops/{name}/test", STEP, name="loop")
    wait_until(lambda: api("GET", "/api/loops/{name}/test", name="loop").json()["state"] == "done")
    api("PUT", "/api/speed", {"value": 1})
    api("POST", "/api/loops/{name}/apply", {"gain": 1, "integral_time": "30s"}, name="loop")
    api("PUT", "/api/forces/{name}", {"value": 1, "reason": "x", "duration": 3600}, name="spare")
    assert api("GET", "/api/tags/{name}", name="spare").json()["forced"]
    for route, methods in api.document["paths"].items():
        if "get" in methods:
            api("GET", route, query={"tag": "clock.out"} if "history" in route else None, name="loop")
    api("DELETE", "/api/forces/{name}", name="spare")
    api("POST", "/api/loops/{name}/undo", name="loop")
    api("POST", "/api/loops/{name}/test", STEP, name="loop")
    api("DELETE", "/api/loops/{name}/test", name="loop")
    api("PUT", "/api/tags/{name}", {"value": 56}, name="wanted")
    api("POST", "/api/alarms/{name}/{action}", name="always", action="acknowledge")
    api("POST", "/api/plant/preview", {"text": plant_text(PLANT.replace("Always", "Ever"))})
    api("POST", "/api/callout/test")
    api("GET", "/api/why/{name}", name="loop.out")
    api("GET", "/api/logic", query={"at": "loop"})
    api("DELETE", "/api/session")
    every = {operation["operationId"] for methods in api.document["paths"].values() for operation in methods.values()}
    needing_another_plant = {"log_in", "restart_block", "replace_file", "change", "roll_back", "preview_rollback"}
    assert every - api.succeeded == needing_another_plant | {"read_source"}


def test_every_refusal_is_documented(api):
    for route, methods in api.document["paths"].items():
        for method in methods:
            api(method.upper(), route, [], {"start": "soon"}, name="missing", action="shelve", parameter="rules")
    assert api("POST", "/api/blocks/{name}/restart", name="missing").status_code == 404
    assert api.live.client.options("/api/tags/wanted").headers["allow"] == "GET, PUT"


@pytest.mark.parametrize(
    ("route", "body"),
    [
        ("/api/loops/{name}/apply", {"gain": True, "integral_time": 30}),
        ("/api/loops/{name}/apply", {"gain": "2", "integral_time": 30}),
        ("/api/loops/{name}/test", STEP | {"size": True}),
        ("/api/loops/{name}/test", STEP | {"pv_limits": [False, 70]}),
        ("/api/alarms/{name}/{action}", {"reason": 0}),
    ],
)
def test_a_value_of_the_wrong_type_is_not_converted(api, route, body):
    answer = api("POST", route, body, name="loop", action="acknowledge")
    assert answer.status_code == 422 and "should be a valid" in answer.json()["detail"]


def test_durations_are_not_declared_as_iso_8601(api):
    duration = api.document["components"]["schemas"]["Forcing"]["properties"]["duration"]
    fits = jsonschema.Draft202012Validator(duration).is_valid
    assert [fits(each) for each in (90, "1h 30min", "P1D", -1)] == [True, True, False, False]
