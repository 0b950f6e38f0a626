"""Routes for the plant's logic: how it is wired, and why a value is as it is."""

import asyncio
from importlib.resources import files
from typing import Annotated, Literal

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response

from .....core.frames import Command
from .....core.tags import Value
from ..access.callers import needs
from ..answers import Answer, TagDescription
from ..common import Search, TheStation, find_tag
from ..descriptions import describe_tags
from ..logic.graph import Graph
from ..logic.reasons import complete

router = APIRouter(prefix="/api")
_BETWEEN_QUESTIONS = 0.1  # s; however many ask, control spends little of its time on answers
Places = Annotated[list[str], Query(default_factory=list, max_length=60)]


class Step(Answer):
    tag: str
    value: Value | None
    writer: str
    """A block, a device or a person."""
    because: str
    depth: int
    """A step's causes follow it, one deeper."""
    time: float | None
    """Of the write, the force or the trip that `because` tells of."""


class Why(Answer):
    steps: list[Step]
    more: bool
    """The farthest causes were left out; ask about the last steps."""
    tags: dict[str, TagDescription]
    blocks: list[str]
    """The writers that are blocks."""


class NodeOutput(Answer):
    tag: str
    device: str


class Node(Answer):
    id: str
    kind: Literal["block", "tag", "alarm"]
    name: str
    about: str
    text: str
    outputs: list[NodeOutput]
    status: str | None
    """The tag that says whether a loop is limited or in manual."""
    central: bool
    before: int
    """How many nodes that feed it are not in the view."""
    after: int


class Wire(Answer):
    source: str
    tag: str
    target: str
    port: str
    kind: Literal["drawn", "back", "named"]
    """One that runs `back` closes a loop. The source of one that is only `named` is not among the nodes."""


class View(Answer):
    nodes: list[Node]
    wires: list[Wire]
    left_out: int
    tags: dict[str, TagDescription]


class Place(Answer):
    kind: Literal["unit", "block", "tag", "alarm"]
    name: str
    text: str


class Line(Answer):
    file: str
    """Empty for the plant file itself."""
    line: int


def _graph(request: Request, station: TheStation) -> Graph:
    if not hasattr(request.app.state, "graph"):
        request.app.state.graph = Graph(station.plant)
    return request.app.state.graph


TheGraph = Annotated[Graph, Depends(_graph)]


@router.get("/why/{name}", response_model=Why, responses={504: {}})
async def why(station: TheStation, request: Request, name: str) -> dict[str, object]:
    """The short chain that decides a tag's value now, back to inputs and settings."""
    find_tag(station, name)
    turn = request.app.state.asking = getattr(request.app.state, "asking", None) or asyncio.Lock()
    await turn.acquire()
    asyncio.get_running_loop().call_later(_BETWEEN_QUESTIONS, turn.release)
    reply = None if station.stale else await station.command(Command("ask", "", name))
    if not (reply and reply.applied):
        raise HTTPException(503, reply.message if reply else "control is not scanning")
    plant, steps = station.plant, reply.answer["steps"]
    blocks = [step["writer"] for step in steps if plant.lookup(step["tag"])[1].source == "block"]
    await complete(station, steps)
    named = {"tags": describe_tags(plant, [step["tag"] for step in steps])}
    return reply.answer | named | {"blocks": [name for name in dict.fromkeys(blocks) if name in plant.blocks]}


@router.get("/logic", response_model=View)
def logic_view(graph: TheGraph, at: Places, before: Places, after: Places, alone: bool = False) -> dict[str, object]:
    """The wiring round the tags, blocks, alarms or units `at`; and what comes `before` and `after` further nodes."""
    return graph.view(at, before, after, alone)


@router.get("/logic/places", response_model=list[Place])
def logic_places(graph: TheGraph, search: Search = "") -> list[dict[str, str]]:
    """What can be `at` the middle of a view."""
    return graph.search(search.casefold().split())


@router.get("/logic/line/{name}")
@needs("engineer")
def logic_line(graph: TheGraph, name: str) -> Line:
    """Where a block, a tag or an alarm stands in the plant file."""
    file, line = graph.line_of(name)
    return Line(file=file, line=line)


class Script(Response):
    media_type = "text/javascript"


@router.get("/logic/layout.js", response_class=Script)
def layout_library() -> Response:
    """dagre, with which the Logic page places its nodes."""
    script = files("xstatic.pkg.dagre").joinpath("data/dagre.min.js").read_bytes()
    return Script(script, headers={"cache-control": "max-age=86400"})
