"""The web application."""

from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from starlette.middleware.trustedhost import TrustedHostMiddleware

from ...core.discovery import modules_in
from ...core.errors import InputError
from ..history.recorder import HistoryUnavailable
from ..station.station import NoAnswer, Station
from . import routes

STATIC = Path(__file__).parent / "static"


def create_app(station: Station) -> FastAPI:
    app = FastAPI(title="heatloop", version=version("heatloop"), docs_url=None, redoc_url=None)
    app.state.station = station
    app.add_middleware(TrustedHostMiddleware, allowed_hosts=["127.0.0.1", "localhost"])
    for module in modules_in(routes.__name__):
        app.include_router(module.router)
    for error, status in ((InputError, 422), (NoAnswer, 504), (HistoryUnavailable, 503)):
        app.add_exception_handler(error, lambda _, error, status=status: JSONResponse({"detail": str(error)}, status))

    @app.exception_handler(RequestValidationError)
    def unreadable(_: Request, error: RequestValidationError) -> JSONResponse:
        first = error.errors()[0]
        return JSONResponse({"detail": f"{'.'.join(map(str, first['loc'][:2]))}: {first['msg']}"}, 422)

    @app.get("/", include_in_schema=False)
    def page() -> FileResponse:
        return FileResponse(STATIC / "index.html")

    @app.get("/plotly.min.js", include_in_schema=False)
    def plotly() -> FileResponse:
        package = find_spec("plotly")
        assert package and package.origin
        return FileResponse(Path(package.origin).parent / "package_data" / "plotly.min.js")

    app.mount("/static", StaticFiles(directory=STATIC))
    return app
