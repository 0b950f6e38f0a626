"""Reading a user's SVG. Only what is listed here is kept, so nothing in it can run or load."""

import re
from dataclasses import dataclass
from xml.etree import ElementTree

from ...core.errors import InputError

MOST_CHARACTERS, MOST_ELEMENTS, DEEPEST = 1_000_000, 20_000, 50
_SVG, _XLINK = "{http://www.w3.org/2000/svg}", "{http://www.w3.org/1999/xlink}"


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_ELEMENTS = _words(
    "svg g a defs symbol use path rect circle ellipse line polyline polygon text tspan title "
    "marker clipPath linearGradient radialGradient stop"
)
_UNSEEN = _words("desc metadata")
_GEOMETRY = _words(
    "viewBox preserveAspectRatio x y dx dy x1 y1 x2 y2 cx cy fx fy r rx ry width height d points offset orient "
    "refX refY markerWidth markerHeight markerUnits gradientUnits clipPathUnits transform gradientTransform"
)
_PRESENTATION = _words(
    "fill fill-opacity fill-rule stroke stroke-width stroke-opacity stroke-dasharray stroke-linecap stroke-linejoin "
    "opacity display visibility color stop-color stop-opacity clip-path marker-start marker-mid marker-end "
    "font-size font-weight font-style letter-spacing text-anchor dominant-baseline vector-effect"
)
_CLASSES = _words("pipe hot cold gas air flue equipment panel signal title label value track bar flame arrow")
_PLAIN = re.compile(r"[\w\s.,%#+/()-]*")
_FUNCTIONS = _words("matrix translate scale rotate skewX skewY rgb rgba hsl hsla")
_LOCAL_URL = re.compile(r"""url\(\s*["']?#([\w.:-]+)["']?\s*\)""")
_ELABORATE_ENTITY = re.compile(r'<!ENTITY(?!\s+[\w.-]+\s+"[^"&%<]{0,200}"\s*>)')  # Illustrator writes simple ones
_OWN = "picture-"  # before each id, so that none can pass for a part of the page


@dataclass
class Shape:
    name: str
    attributes: dict[str, str]
    data: dict[str, str]  # its `data-` attributes, without that prefix
    children: "list[Shape | str]"


def read_svg(text: str) -> tuple[Shape, set[str]]:
    """The drawing, and the kinds of element that were left out of it."""
    if len(text) > MOST_CHARACTERS:
        raise InputError(f"the picture is too large; the limit is {MOST_CHARACTERS:,} characters")
    if _ELABORATE_ENTITY.search(text):
        raise InputError("the picture declares XML entities; save it as plain SVG")
    try:
        root = ElementTree.fromstring(text.lstrip("\ufeff \t\r\n"))
    except (ElementTree.ParseError, ValueError) as error:
        raise InputError(f"the picture is not well-formed SVG: {error}") from None
    if _name(root) != "svg":
        raise InputError("the picture is not SVG: its outermost element must be <svg>")
    reader = _Reader(root)
    drawing = reader.shape(root, 1)
    size = [re.match(r"([\d.]+)(?:px)?$", drawing.attributes.pop(side, "")) for side in ("width", "height")]
    if "viewBox" not in drawing.attributes:
        if not (size[0] and size[1]):
            raise InputError('the picture needs a viewBox, such as viewBox="0 0 1200 640"')
        drawing.attributes["viewBox"] = f"0 0 {size[0][1]} {size[1][1]}"
    return drawing, reader.left_out


def _name(element: ElementTree.Element) -> str:
    return element.tag.removeprefix(_SVG)


class _Reader:
    def __init__(self, root: ElementTree.Element) -> None:
        self.left_out: set[str] = set()
        self._by_id = {element.get("id"): element for element in reversed(list(root.iter()))}
        self._count = 0

    def _spend(self, elements: int) -> None:
        self._count += elements
        if self._count > MOST_ELEMENTS:
            raise InputError(f"the picture has too many elements; the limit is {MOST_ELEMENTS:,}")

    def shape(self, element: ElementTree.Element, depth: int) -> Shape:
        self._spend(1)
        if depth > DEEPEST:
            raise InputError(f"the picture is nested too deeply; the limit is {DEEPEST}")
        name = _name(element)
        worded = name in ("text", "tspan", "title")
        children: list[Shape | str] = [element.text] if worded and element.text else []
        for child in element:
            if _name(child) in _ELEMENTS:
                children.append(self.shape(child, depth + 1))
            elif _name(child) not in _UNSEEN and not _name(child).startswith("{"):  # an editor's own are unseen too
                self.left_out.add(_name(child))
            if worded and child.tail:
                children.append(child.tail)
        data = {key.removeprefix("data-"): value for key, value in element.items() if key.startswith("data-")}
        return Shape("g" if name == "a" else name, self._attributes(element), data, children)

    def _attributes(self, element: ElementTree.Element) -> dict[str, str]:
        given = {key: value for key, value in element.items() if key in _GEOMETRY or key in _PRESENTATION}
        for declaration in element.get("style", "").split(";"):
            key, _, value = declaration.partition(":")
            if key.strip() in _PRESENTATION:
                given[key.strip()] = value.strip()
        kept = {}
        for key, value in given.items():
            if local := _LOCAL_URL.fullmatch(value):
                kept[key] = f"url(#{_OWN}{local[1]})"
            elif _PLAIN.fullmatch(value) and _only_known_functions(value):
                kept[key] = value
        if classes := [name for name in element.get("class", "").split() if name in _CLASSES]:
            kept["class"] = " ".join(classes)
        if own := element.get("id"):
            kept["id"] = _OWN + own
        target = element.get("href") or element.get(f"{_XLINK}href", "")
        if _name(element) != "a" and target.startswith("#") and target[1:] in self._by_id:
            copied = [_name(each) for each in self._by_id[target[1:]].iter()]
            self._spend(len(copied))
            if "use" in copied:  # copies of copies multiply without bound
                self.left_out.add("use")
            else:
                kept["href"] = f"#{_OWN}{target[1:]}"
        return kept


def _only_known_functions(value: str) -> bool:
    return all(before.rstrip().endswith(tuple(_FUNCTIONS)) for before in value.split("(")[:-1])
