"""`/openapi.json`: what FastAPI tells of each route, and what the gate and the error handlers add to them all."""

from collections.abc import Sequence
from typing import Any

from fastapi import FastAPI
from fastapi.openapi.utils import get_openapi
from fastapi.routing import APIRoute

from .access.callers import need_of
from .answers import Outcome, Problem

_PROBLEMS = {
    400: "An unknown `Host`, or a body that cannot be read.",
    401: "No log-in, or a wrong one.",
    403: "Too low a role, or a request from another site.",
    404: "The plant has nothing of that name.",
    408: "The body did not arrive in time.",
    413: "The body is too large.",
    422: "Refused, and nothing has changed.",
    429: "Too many wrong passwords; see `Retry-After`.",
    503: "The history or the list of users cannot be read.",
    504: "Control has not answered, so the command may or may not have been applied.",
}


def describe_api(app: FastAPI, routes: Sequence[APIRoute]) -> dict[str, Any]:
    document = get_openapi(title=app.title, version=app.version, routes=app.routes)
    components = document["components"]
    components["schemas"]["Problem"] = Problem.model_json_schema()
    for unused in ("HTTPValidationError", "ValidationError"):
        del components["schemas"][unused]
    components["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
    document["security"] = [{"token": []}, {}]  # a plant with no users needs none
    for route in routes:
        for method in route.methods or ():
            _complete(document["paths"][route.path][method.lower()], route, method)
    return document


def _complete(operation: dict[str, Any], route: APIRoute, method: str) -> None:
    responses, statuses = operation["responses"], {400, 401, 403, 422, 503, *route.responses}
    if any(each["in"] == "path" or each["name"] == "tag" for each in operation.get("parameters", ())):
        statuses.add(404)
    if method != "GET":
        statuses |= {408, 413}
    if isinstance(route.response_model, type) and issubclass(route.response_model, Outcome):
        statuses.add(504)
        responses["507"] = responses["200"] | {"description": "Applied, but a restart would lose it."}
    problem = {"application/json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
    responses |= {
        str(status): {"description": text, "content": problem}
        for status, text in _PROBLEMS.items()
        if status in statuses
    }
    operation |= {"operationId": route.name, "x-role": need_of(route.endpoint, method)}
