"""Routes for the plant as a whole: its description, the layout of its pages, and a demo's speed."""

import asyncio
from collections import Counter
from itertools import islice
from typing import Any

from fastapi import APIRouter
from fastapi.responses import JSONResponse

from .....config import Plant
from .....controllers.batches import Batch
from .....core.frames import Command
from ....history.versions import revision_of
from ...station import Station
from .. import answers
from ..access.callers import needs
from ..common import Body, TheStation, carry_out
from ..descriptions import describe_tags, type_of
from ..picture import picture_of

router = APIRouter(prefix="/api")
_MOST_ON_THE_OVERVIEW, _MOST_TOTALS = 48, 12


class Speed(Body):
    value: float
    """Times real time."""


def _head(station: Station) -> dict[str, Any]:
    plant = station.plant
    return {
        "name": plant.name,
        "description": plant.settings.description,
        "simulated": station.simulated,
        "revision": revision_of(plant),
        "period": plant.period,
        "trends": plant.trends,
    }


@router.get("/plant", response_model=answers.PlantDescription)
def describe_plant(station: TheStation) -> JSONResponse:
    """Its name, its trends, and every tag's description."""
    return JSONResponse(_head(station) | {"tags": describe_tags(station.plant, station.plant.slots)})


@router.get("/dashboard", response_model=dict[str, Any])
async def describe_dashboard(station: TheStation) -> JSONResponse:
    """What the pages show, with the descriptions of only those tags. Its shape follows the pages' needs."""
    return JSONResponse(_head(station) | await asyncio.to_thread(_layout, station.plant))


def _layout(plant: Plant) -> dict[str, Any]:
    dashboard = plant.settings.dashboard
    picture = picture_of(plant)

    def first(source: str) -> list[str]:
        return list(islice((tag.name for tag in plant.tags if tag.source == source), _MOST_ON_THE_OVERVIEW))

    totalisers = (plan for plan in plant.blocks.values() if plan.type.type_name in ("totaliser", "pulse-meter"))
    totals = [plant.tags[plan.outputs["out", None]].name for plan in islice(totalisers, _MOST_TOTALS)]
    lists = {
        "settings": first("setting"),
        "measurements": first("input"),
        "outputs": [plant.tags[slot].name for slot in plant.outputs[:_MOST_ON_THE_OVERVIEW]],
        "results": _results(plant)[:_MOST_ON_THE_OVERVIEW],
        "energy": dashboard.energy or list(dashboard.report.meters) or totals,
        "demo": dashboard.demo,
    }
    named = [name for names in lists.values() for name in names] + [figure.tag for figure in dashboard.key_figures]
    named += [name for ratio in dashboard.energy_ratios for name in (ratio.of, ratio.over)]
    return lists | {
        "picture": picture and {"drawing": picture.drawing, "problems": picture.problems},
        "key_figures": [figure.model_dump() for figure in dashboard.key_figures],
        "energy_ratios": [ratio.model_dump() for ratio in dashboard.energy_ratios],
        "batches": [name for name, plan in plant.blocks.items() if isinstance(plan.parameters.get("batch"), Batch)],
        "block_types": Counter(map(type_of, plant.blocks.values())),
        "tags": describe_tags(plant, [*named, *(picture.tags if picture else ())]),
    }


def _results(plant: Plant) -> list[str]:
    """What the blocks write to the plant file's own tags; failing that, each block's first output."""
    named, firsts = [], []
    for plan in plant.blocks.values():
        outputs = [(port, plant.tags[slot].name) for (port, _), slot in plan.outputs.items()]
        named += [name for port, name in outputs if not name.startswith(f"{plan.name}.{port}")]
        firsts += [name for _, name in outputs[:1]]
    return named or firsts


@router.put("/speed", response_model=answers.Outcome)
@needs("operator")
async def set_speed(station: TheStation, speed: Speed) -> JSONResponse:
    """Of a demo, from 0.1 to 1000 times real time."""
    return await carry_out(station, Command("speed", "", speed.value, reason=f"was {station.speed:g}"))
