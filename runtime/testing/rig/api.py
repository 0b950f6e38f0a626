"""The tester's side of the rig: true values, disturbances and link faults, over HTTP on loopback."""

from collections.abc import Awaitable, Callable
from typing import Any

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.trustedhost import TrustedHostMiddleware
from fastapi.responses import JSONResponse
from pydantic import StrictBool, StrictFloat, StrictStr
from starlette.datastructures import MutableHeaders

from ....core.errors import InputError
from ....core.settings import Settings
from .bench import Bench, LinkFault

LARGEST_BODY = 4096  # bytes


class Write(Settings):
    value: StrictBool | StrictFloat | StrictStr | None


def create_app(bench: Bench) -> FastAPI:
    app = FastAPI(title="heatloop rig", docs_url=None, redoc_url=None)
    app.add_middleware(TrustedHostMiddleware, allowed_hosts=["127.0.0.1", "localhost"])

    @app.middleware("http")
    async def take_body(request: Request, proceed: Callable[[Request], Awaitable[Response]]) -> Response:
        if "transfer-encoding" in request.headers or int(request.headers.get("content-length", 0)) > LARGEST_BODY:
            return JSONResponse({"detail": f"a body needs a stated length of at most {LARGEST_BODY} bytes"}, 413)
        headers = MutableHeaders(scope=request.scope)
        if headers.get("content-type", "") in ("", "application/x-www-form-urlencoded"):  # what `curl -d` calls JSON
            headers["content-type"] = "application/json"
        return await proceed(request)

    @app.exception_handler(InputError)
    async def refuse(request: Request, error: InputError) -> Response:
        return JSONResponse({"applied": False, "detail": str(error)}, 422)

    @app.exception_handler(RequestValidationError)
    async def refuse_body(request: Request, error: RequestValidationError) -> Response:
        problem = error.errors()[0]
        return await refuse(request, InputError(f"{'.'.join(map(str, problem['loc']))}: {problem['msg']}"))

    def find(name: str) -> int:
        try:
            return bench.slot(name)
        except InputError as error:
            raise HTTPException(404, str(error)) from None

    def reading(slot: int) -> dict[str, Any]:
        value = bench.values[slot]
        return {"value": value, "quality": "bad" if value is None else "good", "unit": bench.plant.tags[slot].unit}

    @app.get("/api/tags")
    async def read_tags() -> dict[str, Any]:
        """The devices' inputs and outputs, and every `sim.` tag."""
        return {bench.plant.tags[slot].name: reading(slot) for slot in bench.values}

    @app.get("/api/tags/{name}")
    async def read_tag(name: str) -> dict[str, Any]:
        return reading(find(name))

    @app.put("/api/tags/{name}")
    async def write_tag(name: str, write: Write) -> dict[str, Any]:
        """A disturbance, or an input that no simulated sensor feeds."""
        find(name)
        bench.set(name, write.value)
        return {"applied": True, "value": write.value}

    @app.get("/api/links")
    async def read_links() -> dict[str, Any]:
        """Each device's link fault and watchdog."""
        watchdogs = {name: relay.state for name, relay in bench.relays.items()}
        return {name: fault.model_dump() | {"watchdog": watchdogs.get(name)} for name, fault in bench.faults.items()}

    @app.put("/api/links")
    async def fault_all(fault: LinkFault) -> dict[str, Any]:
        bench.set_fault(None, fault)
        return await read_links()

    @app.put("/api/links/{device}")
    async def fault_one(device: str, fault: LinkFault) -> dict[str, Any]:
        bench.set_fault(device, fault)
        return await read_links()

    @app.get("/api/health")
    async def health() -> dict[str, Any]:
        return {"status": "ok", "plant": bench.plant.name, "rig": True, "time": bench.time}

    return app
