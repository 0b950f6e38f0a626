"""Routes for what does not change while a plant runs: its tags, its blocks, and the layout of its pages."""

import asyncio
from collections import Counter
from itertools import islice
from typing import Annotated, Any, Literal

from fastapi import APIRouter, HTTPException, Query
from fastapi.responses import JSONResponse
from pydantic import StrictFloat

from ....config import Plant
from ....core.errors import unknown
from ....core.frames import Command
from ....core.settings import Settings
from ...station.station import Station
from ..access.callers import needs
from ..common import TheStation, carry_out
from ..descriptions import describe_block, describe_tag, describe_tags, revision_of
from ..picture import Picture

router = APIRouter(prefix="/api")
_MOST_ON_THE_OVERVIEW, _MOST_TOTALS = 48, 12
Search = Annotated[str, Query(max_length=200)]
Offset = Annotated[int, Query(ge=0)]
Limit = Annotated[int, Query(ge=1, le=200)]


class Speed(Settings):
    value: StrictFloat
    """Times real time."""


def _head(station: Station) -> dict[str, Any]:
    plant = station.plant
    return {
        "name": plant.name,
        "description": plant.settings.description,
        "simulated": station.simulated,
        "revision": revision_of(station),
        "period": plant.period,
        "trends": plant.trends,
    }


@router.get("/plant")
def describe_plant(station: TheStation) -> JSONResponse:
    """Its name, its trends, and every tag's description."""
    return JSONResponse(_head(station) | {"tags": describe_tags(station.plant, station.plant.slots)})


@router.get("/dashboard")
async def describe_dashboard(station: TheStation) -> JSONResponse:
    """What the pages show, with the descriptions of only those tags. Its shape follows the pages' needs."""
    return JSONResponse(_head(station) | await asyncio.to_thread(_layout, station.plant))


def _layout(plant: Plant) -> dict[str, Any]:
    dashboard = plant.settings.dashboard
    picture = dashboard.picture and Picture(plant, dashboard.picture.text)

    def first(source: str) -> list[str]:
        return list(islice((tag.name for tag in plant.tags if tag.source == source), _MOST_ON_THE_OVERVIEW))

    totalisers = (plan for plan in plant.blocks.values() if plan.type.type_name == "totaliser")
    totals = [plant.tags[plan.outputs["out", None]].name for plan in islice(totalisers, _MOST_TOTALS)]
    lists = {
        "settings": first("setting"),
        "measurements": first("input"),
        "outputs": [plant.tags[slot].name for slot in plant.outputs[:_MOST_ON_THE_OVERVIEW]],
        "results": first("block"),
        "energy": dashboard.energy or totals,
        "demo": dashboard.demo,
    }
    named = [name for names in lists.values() for name in names] + [figure.tag for figure in dashboard.key_figures]
    named += [name for ratio in dashboard.energy_ratios for name in (ratio.of, ratio.over)]
    return lists | {
        "picture": picture and {"drawing": picture.drawing, "problems": picture.problems},
        "key_figures": [figure.model_dump() for figure in dashboard.key_figures],
        "energy_ratios": [ratio.model_dump() for ratio in dashboard.energy_ratios],
        "block_types": Counter(plan.type.type_name or plan.type.__name__ for plan in plant.blocks.values()),
        "tags": describe_tags(plant, [*named, *(picture.tags if picture else ())]),
    }


def _matches(words: list[str], *texts: str) -> bool:
    text = " ".join(texts).casefold() if words else ""
    return all(word in text for word in words)


@router.get("/catalogue")
def find_tags(
    station: TheStation,
    search: Search = "",
    only: Literal["all", "inputs", "outputs", "writable", "forced", "bad", "disturbances"] = "all",
    name: Annotated[list[str] | None, Query(max_length=200)] = None,
    offset: Offset = 0,
    limit: Limit = 50,
) -> JSONResponse:
    """The tags whose name or description has every word of `search`, or those named."""
    plant, frame, words = station.plant, station.frame, search.casefold().split()
    slots = range(len(plant.tags)) if name is None else [plant.slots[each] for each in name if each in plant.slots]
    outputs, forced = set(plant.outputs), {force.tag for force in frame.forces}
    wanted = {
        "all": lambda slot, tag: station.simulated or tag.source != "simulator",
        "inputs": lambda slot, tag: tag.source == "input",
        "outputs": lambda slot, tag: slot in outputs,
        "writable": lambda slot, tag: tag.write and tag.source != "simulator",
        "forced": lambda slot, tag: tag.name in forced,
        "bad": lambda slot, tag: frame.values[slot] is None and tag.source != "simulator",
        "disturbances": lambda slot, tag: tag.write and tag.source == "simulator",
    }[only]
    found = [
        tag for slot in slots if wanted(slot, tag := plant.tags[slot]) and _matches(words, tag.name, tag.description)
    ]
    found.sort(key=lambda tag: (tag.name != search, tag.source == "simulator", ".fault" in tag.name))
    shown = [{"name": tag.name} | describe_tag(tag) for tag in found[offset : offset + limit]]
    return JSONResponse({"count": len(found), "found": shown})


@router.get("/blocks")
def find_blocks(
    station: TheStation, search: Search = "", type: Search = "", offset: Offset = 0, limit: Limit = 50
) -> JSONResponse:
    """The blocks of one `type` whose name or description has every word of `search`, in order of name."""
    plant, words, tags = station.plant, search.casefold().split(), {}
    found = [
        plan
        for _, plan in sorted(plant.blocks.items())
        if type in ("", plan.type.type_name or plan.type.__name__) and _matches(words, plan.name, plan.description)
    ]
    blocks = [describe_block(plant, plan, tags) for plan in found[offset : offset + limit]]
    return JSONResponse({"count": len(found), "found": blocks, "tags": tags})


@router.get("/blocks/{name}")
async def read_block(station: TheStation, name: str) -> JSONResponse:
    """Its inputs, outputs, settings and parameters, and the descriptions of their tags."""
    plant, tags = station.plant, {}
    if name not in plant.blocks:
        raise HTTPException(404, unknown("block", name, plant.blocks))
    return JSONResponse(describe_block(plant, plant.blocks[name], tags) | {"tags": tags})


@router.post("/blocks/{name}/restart")
async def restart_block(station: TheStation, name: str) -> JSONResponse:
    """Start a block again after it has failed."""
    return await carry_out(station, Command("restart", name))


@router.put("/speed")
@needs("operator")
async def set_speed(station: TheStation, speed: Speed) -> JSONResponse:
    """Of a demo, from 0.1 to 1000 times real time."""
    return await carry_out(station, Command("speed", "", speed.value, reason=f"from {station.speed:g}"))
