"""The block contract."""

from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import cache
from inspect import get_annotations
from typing import Any, ClassVar, Literal

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError, create_model

from ..core.errors import InputError, Refused
from ..core.settings import Attachment, Settings
from ..core.tags import Value
from .declarations import REQUIRED, Declaration
from .reasons import Because

Wired = Literal["constant", "setting", "signal"]
_PLAIN = frozenset([float, bool, str, int, type(None)])


class _Declaring(type):
    """Gathers a block class's declarations."""

    def __new__(cls, name: str, bases: tuple[type, ...], namespace: dict[str, Any]) -> type:
        own = {key: namespace.pop(key) for key in list(namespace) if isinstance(namespace[key], Declaration)}
        if len(own) > 24:  # Python's quick attribute look-up holds for 30 names; slots have no such limit
            namespace["__slots__"] = tuple(own)
        made: Any = super().__new__(cls, name, bases, namespace)
        annotations = get_annotations(made, eval_str=True)
        made.declarations = made.declarations | {key: own[key].annotated(key, annotations[key]) for key in own}
        return made


class Block(metaclass=_Declaring):
    """One piece of control logic. Ports are plain attributes: the scan sets the inputs, calls `step`, and
    reads the outputs. A test can do the same:

        lag = Lag(time_constant="10s", input=1.0)
        lag.step(0.1)
    """

    type_name: ClassVar[str] = ""
    #: Whether what it reads and writes is part of a protection, and so cannot be forced.
    protective: ClassVar[bool] = False
    declarations: ClassVar[dict[str, Declaration]] = {}
    #: A promise, which is not inherited, that each number it gives is a finite `float` and each boolean a `bool`, or
    #: else None. The scan then checks only ranges and labels.
    _exact_outputs: ClassVar[bool] = False

    def __init__(self, wired: Mapping[str, Wired] | None = None, /, **given: Any) -> None:
        """`given` holds the parameters, and first values for any ports."""
        ports, first, mutable = _first_values(type(self))
        parameters = self.parameter_model()(**{key: given[key] for key in given if key not in ports})
        values = first | given | vars(parameters)
        for name in mutable.difference(given):
            values[name] = deepcopy(first[name])
        for name, value in values.items():
            setattr(self, name, value)
        #: What each wired input is wired to.
        self.wired: Mapping[str, Wired] = dict.fromkeys(ports & set(given), "signal") if wired is None else wired
        #: Writes a line in the journal, and has the retained state saved at once. A second text is a record
        #: for programs to read, which is stored with the line.
        self.announce: Callable[..., None] = _unheard
        self.prepare()

    def prepare(self) -> None:
        """Check the parameters against each other (raise `InputError`), and work out what follows from them.

        It runs again after a parameter is changed or the state is restored, so it must not reset state.
        A `dict` output gets its keys here.
        """

    def warnings(self) -> Iterable[str]:
        """What `heatloop check` should say of parameters that are legal, but surely a slip."""
        return ()

    def step(self, dt: float) -> None:
        """Advance by `dt` seconds."""
        raise NotImplementedError

    def step_bad(self, dt: float) -> None:
        """Runs instead of `step` while an input that the block needs is bad. All outputs then read as bad,
        unless this is overridden; an override sets them itself."""

    def start_from(self, port: str, safe: Value) -> None:
        """Before the first scan: this output is wired to a tag with this safe value."""

    def outlasts(self, stop: float) -> bool:
        """Whether its state is still worth having after a stop of this many seconds, which ends most blocks' state."""
        return False

    def stoppage(self) -> str:
        """What it has stopped doing and why, if its outputs do not show that: "is not counting: its rate is bad".
        It is asked every few seconds, and one that lasts raises `system.logic`."""
        return ""

    def can_stop(self) -> bool:
        """Whether, as it is wired, `stoppage` is worth asking."""
        return True

    @classmethod
    def holds_trip(cls, saved: Mapping[str, Any]) -> bool:
        """Whether, with this state, it holds a trip that only a reset may end."""
        return cls.protective and saved.get("tripped") is True

    def restarted(self) -> None:
        """The runtime has been stopped, and this block's saved state has just been restored."""

    def rewired(self) -> None:
        """An on-line change has altered this block or something upstream. Its outputs should not jump."""

    @classmethod
    def absorbs_steps(cls) -> bool:
        return cls.rewired is not Block.rewired

    def clear_totals(self) -> None:
        """A simulated warm-up has ended: forget whatever was counted during it."""

    def command(self, name: str, value: Value | Attachment) -> None:
        """Set a writable output or parameter between two scans, or raise `InputError` and change nothing."""
        old = getattr(self, name)
        if self.declarations[name].role == "output":
            setattr(self, name, value)
            return
        try:
            self.parameter_model()(**self.parameters() | {name: value})
        except ValidationError as error:
            raise Refused(error.errors()[0]["msg"].replace("Input should", "must").split("error, ")[-1]) from None
        setattr(self, name, value)
        try:
            self.prepare()
        except InputError:
            setattr(self, name, old)
            self.prepare()
            raise

    def describe(self, port: str, key: str | None = None) -> Declaration:
        """The declaration of a port, or of one key of a `dict` port. Override it where a unit, a kind or the
        labels depend on the parameters."""
        declared = self.declarations[port]
        return declared if key is None else replace(declared, shape="one")

    def explain(self, port: str, key: str | None = None) -> Because | None:
        """Why this output is as it is now; with None, its inputs are listed. It runs between scans, when someone asks,
        and changes nothing."""
        return None

    def inspect(self, question: Mapping[str, Any]) -> Any:
        """Plain data for a faceplate that shows more than the ports. It runs between scans, and changes nothing."""
        raise InputError("this block shows nothing but its ports")

    def parameters(self) -> dict[str, Any]:
        return {declared.name: getattr(self, declared.name) for declared in self.declared("parameter")}

    def save(self) -> dict[str, Any]:
        """The state and the outputs, as a copy fit for JSON."""
        saved = {}
        for declared in self.declared("state", "output"):
            value = saved[declared.name] = getattr(self, declared.name)
            if type(value) not in _PLAIN:
                adapter = _adapter(type(self), declared.name)
                saved[declared.name] = adapter.dump_python(value, mode="json", warnings=False, fallback=_from_numpy)
        return saved

    def restore(self, saved: Mapping[str, Any], *, lasting_only: bool = False) -> None:
        """Take up what `save` gave. If any of it does not fit, raise `ValueError` and change nothing."""
        restored = {
            declared.name: _adapter(type(self), declared.name).validate_python(saved[declared.name])
            for declared in self.declared("state", "output")
            if declared.name in saved
            and (declared.lasting or not lasting_only)
            and (saved[declared.name] is not None or declared.takes_bad)
        }
        for name, value in restored.items():
            if self.declarations[name].role == "output" and isinstance(value, dict):
                value = {key: value.get(key, old) for key, old in getattr(self, name).items()}
            setattr(self, name, value)
        self.prepare()

    @classmethod
    @cache
    def declared(cls, *roles: str) -> tuple[Declaration, ...]:
        return tuple(declared for declared in cls.declarations.values() if declared.role in roles)

    @classmethod
    @cache
    def parameter_model(cls) -> type[Settings]:
        fields: dict[str, Any] = {}
        for declared in cls.declared("parameter"):
            bounds: dict[str, Any] = declared.bounds
            field = Field(declared.default, description=declared.description, **bounds)
            fields[declared.name] = (declared.annotation, field)
        return create_model(cls.__name__, __base__=Settings, **fields)


@cache
def _first_values(block: type[Block]) -> tuple[set[str], dict[str, Any], set[str]]:
    """Its ports' names, each attribute's value unless given, and the attributes whose value needs copying."""
    first, mutable = {}, set()
    for name, declared in block.declarations.items():
        if declared.role != "state" and declared.shape != "one":
            value = [] if declared.shape == "list" else {}
        else:
            value = None if declared.default is REQUIRED else declared.default
        first[name] = value
        if declared.role != "parameter" and not isinstance(value, float | int | str | None):
            mutable.add(name)
    return {port.name for port in block.declared("input", "output")}, first, mutable


@cache
def _adapter(block: type[Block], name: str) -> TypeAdapter[Any]:
    annotation: Any = block.declarations[name].annotation | None
    return TypeAdapter(annotation, config=ConfigDict(allow_inf_nan=False))


def _from_numpy(value: Any) -> Any:
    return value.tolist()


def _unheard(text: str, record: str = "") -> None:
    """Outside a scan there is no journal."""
