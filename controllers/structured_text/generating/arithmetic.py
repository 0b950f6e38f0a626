"""Code for the operations on numbers.

An integer of fewer than 32 bits is held in an i32, always with its sign or with zeros in the upper bits.
"""

from ..model.tree import Constant, Operation, Value
from ..model.types import Scalar
from .writer import Writer, carrier

_PLAIN = {"+": "add", "-": "sub", "*": "mul", "AND": "and", "OR": "or", "XOR": "xor"}
_PLAIN |= {"SQRT": "sqrt", "TRUNC": "trunc", "__NEAREST": "nearest"}
_AS_THEY_ARE = {"__BITS": "i64.reinterpret_f64", "__FROM_BITS": "f64.reinterpret_i64"}
COMPARISONS = {"=": "eq", "<>": "ne", "<": "lt", ">": "gt", "<=": "le", ">=": "ge"}


def comparison(sign: str, type: Scalar) -> str:
    suffix = "" if type.family == "real" or sign in ("=", "<>") else "_s" if type.signed else "_u"
    return f"{carrier(type)}.{COMPARISONS[sign]}{suffix}"


def constant(type: Scalar, value: float) -> str:
    return f"{carrier(type)}.const {float(value).hex() if type.family == 'real' else int(value)}"


def _scalar(value: Value) -> Scalar:
    assert isinstance(value.type, Scalar)
    return value.type


class ArithmeticWriter(Writer):
    def calculate(self, operation: Operation) -> None:
        name, type, first = operation.operator, _scalar(operation), _scalar(operation.operands[0])
        width, is_real = carrier(type), type.family == "real"
        for operand in operation.operands:
            self.value(operand)
        if name in _PLAIN:
            self.emit(f"{width}.{_PLAIN[name]}")
        elif name in _AS_THEY_ARE:
            self.emit(_AS_THEY_ARE[name])
        elif name in COMPARISONS:
            self.emit(comparison(name, first))
        elif name == "CONVERT":
            self._convert(first, type, operation)
        elif name == "WITHIN":
            self._check_range(first, type, operation)
        elif name in ("/", "MOD"):
            self._divide(type, operation)
        elif name in ("SHL", "SHR", "ROL", "ROR"):
            self._shift(name, type)
        elif name == "NOT":
            self.emit(*(["i32.eqz"] if type.family == "boolean" else [f"{width}.const -1", f"{width}.xor"]))
            self.wrap(type)
        elif is_real and name != "LIMIT":  # these pass a NaN on
            self.emit(f"{width}.{'neg' if name == 'NEGATE' else name.lower()}")
        elif name == "NEGATE":
            self.emit(f"{width}.const -1", f"{width}.mul")
        elif name == "ABS":
            with self.held(width) as value:
                zero = f"{width}.const 0"
                self.emit(zero, value, f"{width}.sub", value, value, zero, comparison("<", type), "select")
        elif name == "LIMIT":
            with self.held(width) as high, self.held(width) as value, self.held(width) as low:
                self.emit(low, value, value, low, comparison("<", type), "select")
                with self.held(width) as raised:
                    self.emit(high, raised, high, raised, comparison("<", type), "select")
        else:
            with self.held(width) as second, self.held(width) as value:
                self.emit(value, second, value, second, comparison("<" if name == "MIN" else ">", type), "select")

    def wrap(self, type: Scalar) -> None:
        """Cut what is on the stack to the type's width."""
        if type.size < 4 and type.family != "boolean":
            self.emit(
                *([f"i32.extend{8 * type.size}_s"] if type.signed else [f"i32.const {type.plain.high}", "i32.and"])
            )

    def _convert(self, source: Scalar, target: Scalar, operation: Operation) -> None:
        old, new = carrier(source), carrier(target)
        if target.family == "real":
            if source.family != "real":
                self.emit(f"{new}.convert_{old}_{'s' if source.signed else 'u'}")
            elif old != new:
                self.emit("f64.promote_f32" if new == "f64" else "f32.demote_f64")
        elif source.family == "real":
            with self.held(old) as value:
                self.emit(value, value, f"{old}.ne")
                self.stop_if(operation.at, "a real that is not a number (NaN) cannot be made an integer or a time")
                self.emit(value, f"{old}.nearest")
            if target.size < 4:
                self.emit(
                    constant(source, target.plain.low), f"{old}.max", constant(source, target.plain.high), f"{old}.min"
                )
            self.emit(f"{new}.trunc_sat_{old}_{'s' if target.signed else 'u'}")
        else:
            if old != new:
                self.emit("i32.wrap_i64" if new == "i32" else f"i64.extend_i32_{'s' if source.signed else 'u'}")
            if not target.plain.covers(source.plain):
                self.wrap(target)

    def _check_range(self, source: Scalar, target: Scalar, operation: Operation) -> None:
        with self.held(carrier(source)) as value:
            low, high = max(target.low, source.plain.low), min(target.high, source.plain.high)
            if low > high:
                self.emit("i32.const 1")
            else:
                self.emit(value, constant(source, low), comparison("<", source))
                self.emit(value, constant(source, high), comparison(">", source), "i32.or")
            widen = [f"i64.extend_i32_{'s' if source.signed else 'u'}"] * (source.size < 8)
            self.stop_if(operation.at, f"the value {{}} is outside {target.low}..{target.high}", value, *widen)
            self.emit(value)
        self._convert(source, target, operation)

    def _divide(self, type: Scalar, operation: Operation) -> None:
        width, divisor = carrier(type), operation.operands[1]
        divide = f"{width}.{'div' if operation.operator == '/' else 'rem'}"
        divide += "" if type.family == "real" else "_s" if type.signed else "_u"
        self.surcharge += 10
        if isinstance(divisor, Constant) and divisor.value not in (0, -1):
            return self.emit(divide)
        with self.held(width) as below, self.held(width) as above:
            bits = width.replace("f", "i")  # a real is tested by its bits, without the sign, which is quicker
            self.emit(below, *[f"{bits}.reinterpret_{width}", f"{bits}.const 1", f"{bits}.shl"] * (bits != width))
            self.emit(f"{bits}.eqz")
            self.stop_if(operation.at, "a division by zero")
            if divide.endswith("div_s"):  # WebAssembly traps on the lowest number divided by -1, which should wrap
                self.emit(
                    below, f"{width}.const -1", f"{width}.eq", f"if (result {width})", above, below, f"{width}.mul"
                )
                self.emit("else", above, below, divide, "end")
            else:
                self.emit(above, below, divide)
        return None

    def _shift(self, name: str, type: Scalar) -> None:
        width, bits = carrier(type), 8 * type.size
        widen = ["i64.extend_i32_u"] * (width == "i64")
        with self.held("i32") as places, self.held(width) as value:
            within = places, f"i32.const {bits}", "i32.lt_u", "select"  # WebAssembly would shift by the remainder
            if name == "SHR" and type.signed:
                self.emit(value, places, f"i32.const {bits - 1}", *within, *widen, f"{width}.shr_s")
            elif name in ("SHL", "SHR"):
                self.emit(
                    value, places, *widen, f"{width}.{'shl' if name == 'SHL' else 'shr_u'}", f"{width}.const 0", *within
                )
            elif bits >= 32:
                self.emit(value, places, *widen, f"{width}.{'rotl' if name == 'ROL' else 'rotr'}")
            else:  # repeated to fill 32 bits, the pattern turns as it would in its own width
                self.emit(
                    value, f"i32.const {2**bits - 1}", "i32.and", f"i32.const {(2**32 - 1) // (2**bits - 1)}", "i32.mul"
                )
                self.emit(places, f"i32.{'rotl' if name == 'ROL' else 'rotr'}")
        self.wrap(type)
