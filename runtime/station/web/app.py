"""The web application."""

import mimetypes
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from fastapi.routing import APIRoute
from fastapi.staticfiles import StaticFiles

from ....core.discovery import modules_in
from ....core.errors import InputError
from ...history.recorder import HistoryUnavailable
from ..station import NoAnswer, Station
from . import routes
from .access.door import Door
from .access.gate import Gate
from .feed import Feed
from .openapi import describe_api
from .serving import Serving

STATIC = Path(__file__).parent / "static"


def create_app(station: Station, serving: Serving | None = None) -> FastAPI:
    app = FastAPI(title="heatloop", version=version("heatloop"), docs_url=None, redoc_url=None)
    door = Door(station.data, serving or Serving())
    app.state.station, app.state.door, app.state.feed = station, door, Feed(station)
    routers = [module.router for module in modules_in(routes.__name__)]
    for router in routers:
        app.include_router(router)
    served = [route for router in routers for route in router.routes if isinstance(route, APIRoute)]
    app.add_middleware(Gate, station, door, served)
    app.openapi = cache(lambda: describe_api(app, served))
    mimetypes.add_type("text/javascript", ".js")  # Windows' registry may say otherwise, and modules would not load
    for error, status in ((InputError, 422), (NoAnswer, 504), (HistoryUnavailable, 503)):
        app.add_exception_handler(error, lambda _, error, status=status: JSONResponse({"detail": str(error)}, status))

    @app.exception_handler(RequestValidationError)
    def unreadable(_: Request, error: RequestValidationError) -> JSONResponse:
        first = error.errors()[0]
        place, cause = ".".join(map(str, first["loc"][:2])), first["msg"].removeprefix("Value error, ")
        return JSONResponse({"detail": f"{place}: {cause}"}, 422)

    @app.exception_handler(405)
    def wrong_method(request: Request, _: Exception) -> JSONResponse:
        alike = [route for route in served if route.path_regex.match(request.scope["path"])]
        allowed = ", ".join(sorted({method for route in alike for method in route.methods or ()})) or "GET"
        return JSONResponse({"detail": f"this route takes {allowed}"}, 405, {"allow": allowed})

    @app.get("/", include_in_schema=False)
    def page() -> FileResponse:
        return FileResponse(STATIC / "index.html")

    @app.get("/plotly.min.js", include_in_schema=False)
    def plotly() -> FileResponse:
        package = find_spec("plotly")
        assert package and package.origin
        script = Path(package.origin).parent / "package_data" / "plotly.min.js"
        return FileResponse(script, headers={"cache-control": "max-age=86400"})

    app.mount("/static", StaticFiles(directory=STATIC))
    return app
