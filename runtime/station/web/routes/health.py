"""Routes for the runtime's own health."""

from fastapi import APIRouter, Response
from fastapi.responses import JSONResponse, PlainTextResponse

from .. import answers
from ..common import TheStation

router = APIRouter()


@router.get("/api/health", response_model=answers.Health)
async def health(station: TheStation) -> JSONResponse:
    """`status` is `ok`, or `degraded` with the `faults` named. Times are in seconds."""
    return JSONResponse(station.health())


@router.get("/metrics", response_class=PlainTextResponse)
async def metrics(station: TheStation) -> Response:
    """The same, for Prometheus."""
    from ..metrics import metrics_of  # most sites never ask, and need not hold its library

    return metrics_of(station)
