"""The PID controller."""

import math
from typing import Any, Literal

import simple_pid

from ...core.errors import InputError, Refused
from ...core.settings import Attachment
from ...core.tags import Value
from ...core.units import Duration, Limits
from .. import Block, Input, Output, Parameter, State
from ..reasons import Because, said

Status = Literal["regulating", "high limit", "low limit", "held downstream", "manual", "tracking", "bad input"]
_ANSWER: Any = {"unit": "[out]", "default": None, "delayed": True, "answer_to": "out"}


class Terms(simple_pid.PID):
    """simple-pid's three terms, with no clock and no limits, and with its memory in the block's hands."""

    _last_input: float
    _proportional: float
    _integral: float
    _derivative: float
    # In place of properties, which each step would call.
    output_limits: Any = (None, None)
    auto_mode: Any = True

    def __init__(self) -> None:
        super().__init__(sample_time=None, time_fn=float)


class Pid(Block):
    """A PID controller in the standard (ISA) form: gain × (error + ∫error / Ti − Td × d(pv)/dt) + feed-forward.

    No change of mode or of tuning moves the output. In `cascade` it follows `sp`, and in `auto` its own
    `setpoint`; where `sp` is a number or an operator's tag there is no cascade, and `auto` uses that.
    """

    type_name = "pid"
    _exact_outputs = True

    pv: float | None = Input("The measurement", unit="[pv]")
    sp: float | None = Input("The setpoint", unit="[pv]", answers={"feedback": "achieved", "ignored": "off_cascade"})
    feedforward: float | None = Input("Added to the output; held while bad", unit="[out]", default=0.0)
    feedback: float | None = Input(
        "What has become of the output; the integral does not run on ahead of it. Wired automatically behind a "
        "`pid` or a `rate-limit`",
        **_ANSWER,
    )
    reset_feedback: float | None = Input(
        "The signal chosen in the output's place; the integral follows it. Wired automatically behind a `select`",
        **_ANSWER,
    )
    ignored: bool | None = Input(
        "While true, the output follows `feedback`. Wired automatically behind a `pid`",
        default=False,
        delayed=True,
        answer_to="out",
    )
    track: bool | None = Input("While true or bad, the output is `track_value`, in any mode", default=False)
    track_value: float | None = Input("The output while tracking", unit="[out]", default=None, delayed=True)

    out: float = Output("The output", unit="[out]")
    mode: Literal["manual", "auto", "cascade"] = Output("The mode", write="operator")
    setpoint: float | None = Output("The setpoint aimed at; set it in auto", unit="[pv]", write="operator")
    manual_out: float = Output("Follows the output; set it in manual", unit="[out]", write="operator")
    status: Status = Output("What decides the output", default="regulating")
    achieved: float | None = Output("The ramped setpoint, or the measurement when out of reach", unit="[pv]")
    off_cascade: bool = Output("It is not acting on `sp`", default=False)
    proportional: float = Output("The proportional term", unit="Δ[out]", default=0.0)
    integral: float = Output("The integral term, which also absorbs bumps", unit="Δ[out]", default=0.0)
    derivative: float = Output("The filtered derivative term", unit="Δ[out]", default=0.0)
    failed: bool = Output("The fallback is in force", default=False, alarm="has lost an input")

    gain: float = Parameter("Output for each unit of error", gt=0, write="engineer")
    integral_time: Duration = Parameter("Ti; 0 for no integral", default=0.0, unit="s", write="engineer")
    derivative_time: Duration = Parameter("Td; 0 for no derivative", default=0.0, unit="s", write="engineer")
    derivative_filter: float = Parameter("N: the derivative is filtered over Td / N", default=10.0, gt=0)
    action: Literal["reverse", "direct"] = Parameter(
        "`reverse` raises the output when the measurement is low (heating); `direct`, when it is high",
        default="reverse",
    )
    limits: Limits = Parameter("Lowest and highest output", default=(0.0, 100.0))
    setpoint_limits: Limits | None = Parameter("Lowest and highest setpoint", default=None)
    setpoint_weight: float = Parameter("Share of a setpoint step that the gain acts on", default=1.0, ge=0, le=1)
    setpoint_ramp: float | None = Parameter("Fastest setpoint change, in units a second", default=None, gt=0)
    initial: float | None = Parameter(
        "The first output; unless given, the feed-forward plus the proportional term", default=None
    )
    initial_mode: Literal["manual", "auto", "cascade"] | None = Parameter(
        "The first mode; unless given, the highest that the wiring allows", default=None
    )
    after_tracking: Literal["bumpless", "afresh"] = Parameter(
        "Carry on from the tracked output, or start again from the feed-forward plus the proportional term",
        default="bumpless",
    )
    fallback: Literal["hold", "manual"] | float = Parameter(
        "After losing an input: hold the output until it returns, hold it and go to manual, or go to this value",
        default="hold",
    )
    fallback_delay: Duration = Parameter("How long a loss is ridden out first", default=5.0, unit="s")

    ramped_setpoint: float | None = State(None)
    last_pv: float | None = State(None)  # None while the loop is open
    last_feedforward: float = State(0.0)
    bad_for: float = State(0.0)
    started: bool = State(False)
    filed_setpoint: float | None = State(None, lasting=True)  # `sp` as last seen, where it is a number

    def prepare(self) -> None:
        source = self.wired.get("sp", "signal")
        self._has_cascade = source == "signal"
        self._following_mode = {"signal": "cascade", "setting": "auto", "constant": None}[source]
        self._check()
        gain = self.gain if self.action == "reverse" else -self.gain
        self._slack = 0.005 * (self.limits[1] - self.limits[0])  # less than this downstream is only lag
        self._terms: Terms | None = getattr(self, "_terms", None)
        self._kp, self._kd = gain, gain * self.derivative_time
        self._ki = gain / self.integral_time if self.integral_time else 0.0
        if self.mode is None or (self.mode == "cascade" and not self._has_cascade):
            self.mode = self.initial_mode or ("cascade" if self._has_cascade else "auto")
        if self.out is None:
            first = (value for value in (self.manual_out, self.initial) if value is not None)
            self.out = self.manual_out = self._limited(next(first, 0.0))
        elif not self.started and self.mode == "manual":
            self.out = self._limited(self.manual_out)

    def share_terms(self, terms: Terms) -> None:
        """Terms remember nothing, so loops that are stepped in turn can share them, and keep them in the cache."""
        self._terms = terms

    def _check(self) -> None:
        if 0 < self.integral_time < 0.001:
            raise InputError("`integral_time` must be 1ms or more, or 0 for none")
        if self.initial_mode == "cascade" and not self._has_cascade:
            raise InputError("cascade needs `sp` wired to a computed or measured tag")
        if "track" in self.wired and "track_value" not in self.wired:
            raise InputError("`track` needs a `track_value`")
        for name, value in (("initial", self.initial), ("fallback", self.fallback)):
            if isinstance(value, float) and value != self._limited(value):
                raise InputError(f"`{name}` is {value:g}, which is outside the limits")

    def command(self, name: str, value: Value | Attachment) -> None:
        if name == "mode" and value == "cascade" and not self._has_cascade:
            raise Refused("this loop has no cascade setpoint")
        if name == "setpoint" and self._following_mode in (self.mode, "auto"):
            raise Refused("the setpoint comes from `sp`" + ("; go to auto first" * self._has_cascade))
        if name == "manual_out" and self.mode != "manual":
            raise Refused("the output can be set only in manual")
        if name == "manual_out" and self.status == "tracking":
            raise Refused("the loop is tracking, which overrides manual")
        limits = {"manual_out": self.limits, "setpoint": self.setpoint_limits}.get(name)
        if limits and isinstance(value, float) and not limits[0] <= value <= limits[1]:
            raise Refused(f"{value:g} is outside the limits, {limits[0]:g} to {limits[1]:g}")
        changed = value != getattr(self, name)
        super().command(name, value)
        if changed and name != "setpoint":
            self.last_pv = None  # so the next scan takes over from the present output

    def can_stop(self) -> bool:
        return "track" in self.wired  # any other loss raises its own alarm

    def stoppage(self) -> str:
        if self.track is None:
            return "is not controlling, since `track` is bad"
        return "holds its output, since `track_value` is bad" if self.track and self.track_value is None else ""

    def restarted(self) -> None:
        self.last_pv = None  # the process has drifted meanwhile
        self.out = self._limited(self.out)

    def start_from(self, port: str, safe: Value) -> None:
        if port == "out" and self.initial is None:  # what it holds if it never gets a measurement
            self.out = self.manual_out = self._limited(float(safe))

    def rewired(self) -> None:
        self.last_pv, self.started = None, True
        self.out = self._limited(self.out)

    def step(self, dt: float) -> None:
        following, sp, mode = self._following_mode, self.sp, self.mode
        if following is None and sp != self.filed_setpoint:
            if self.filed_setpoint is not None:
                self.setpoint = sp  # an edit of the plant file is the newer decision
            self.filed_setpoint = sp
        follows = mode == following
        target = sp if follows or self.setpoint is None else self.setpoint
        if target is not None:
            if self.setpoint_limits is not None:
                low, high = self.setpoint_limits
                target = low if target < low else high if target > high else target
            self.setpoint = target

        if self.track is not False:
            self._stand_aside("tracking", self.track_value)
        elif self.ignored:
            self._stand_aside("tracking", self.feedback)
        elif mode == "manual":
            self._stand_aside("manual", self.manual_out)
        else:
            self.off_cascade = not follows
            if self.pv is None or target is None:
                self._fall_back(dt)
            else:
                self._regulate(self.pv, target, dt)
        self.manual_out = self.out

    def _regulate(self, pv: float, target: float, dt: float) -> None:
        last_out, last_pv, last_setpoint = self.out, self.last_pv, self.ramped_setpoint
        feedforward = self.feedforward
        if self.bad_for > 0.0 and self.status == "bad input" and last_pv is not None:
            # A loss that was ridden out is only missed samples; taking over after each would stall a flickering loop.
            self.bad_for, last_pv = self.bad_for * (feedforward is None), pv
        if feedforward is None:
            feedforward = self.last_feedforward
            self._count_loss(dt)
        elif self.bad_for > 0.0:
            # Whatever the feed-forward did while it was lost, the integral has made up for.
            self.bad_for, self.failed, last_pv = 0.0, False, None
        setpoint = target
        if self.setpoint_ramp:
            start = pv if last_setpoint is None else last_setpoint
            setpoint = min(max(target, start - self.setpoint_ramp * dt), start + self.setpoint_ramp * dt)

        if last_pv is None or last_setpoint is None:
            self._take_over(pv, setpoint, feedforward)
            last_pv, last_setpoint = pv, setpoint
            dt = 1e-12  # the first output is exactly the one taken over

        terms, before = self._terms, self.integral
        if terms is None:
            terms = self._terms = Terms()
        if self.setpoint_weight < 1.0 and self.integral_time:
            before -= self._kp * (1.0 - self.setpoint_weight) * (setpoint - last_setpoint)
        terms.Kp, terms.Ki, terms.Kd = self._kp, self._ki, self._kd
        terms.setpoint, terms._last_input, terms._integral = setpoint, last_pv, before
        terms.__call__(pv, dt)  # by name, which Python runs faster than terms(…)
        proportional, integral, derivative = terms._proportional, terms._integral, 0.0
        if self.derivative_time > 0.0:
            share = dt / (dt + self.derivative_time / self.derivative_filter)
            derivative = self.derivative + (terms._derivative - self.derivative) * share
        status: Status = "regulating"
        if self.feedback is not None:
            ahead = last_out - self.feedback
            if abs(ahead) > self._slack and ahead * (integral - before) > 0.0:
                integral, status = before, "held downstream"
        if self.reset_feedback is not None and self.integral_time:
            ahead = last_out - self.reset_feedback
            integral -= ahead * (dt / self.integral_time) if dt < self.integral_time else ahead
            status = "held downstream" if abs(ahead) > self._slack else status

        others = proportional + derivative + feedforward
        out = others + integral
        low, high = self.limits
        # The integral may carry the output up to a limit, but no further. A take-over on a wrong reading can still
        # leave it more than a whole span beyond; it is cut back once the error calls the output away from the limit.
        if low < out < high:
            pass
        elif not math.isfinite(out):  # finite inputs can still overflow, which must not reach the state
            self._fall_back(dt)
            return
        elif out >= high:
            out, status = high, "high limit"
            if integral > before:
                integral = max(before, high - others)
            elif proportional < 0.0 and integral > max(high - proportional - feedforward, high) + (high - low):
                integral = high - proportional - feedforward
        else:
            out, status = low, "low limit"
            if integral < before:
                integral = min(before, low - others)
            elif proportional > 0.0 and integral < min(low - proportional - feedforward, low) - (high - low):
                integral = low - proportional - feedforward

        self.out, self.status = out, status
        self.proportional, self.integral, self.derivative = proportional, integral, derivative
        self.achieved = setpoint if status == "regulating" else pv
        self.ramped_setpoint, self.last_pv, self.last_feedforward = setpoint, pv, feedforward

    def _take_over(self, pv: float, setpoint: float, feedforward: float) -> None:
        """Set the integral so that closing the loop leaves the output where it is."""
        if self.status == "tracking" and self.after_tracking == "afresh":
            self.integral = 0.0
        elif self.started or self.initial is not None:
            balance = self.out - self._kp * (setpoint - pv) - feedforward
            self.integral = balance if math.isfinite(balance) else self.integral
        self.derivative, self.started = 0.0, True

    def _stand_aside(self, status: Status, out: float | None) -> None:
        if out is not None:
            low, high = self.limits
            self.out = low if out < low else high if out > high else out
        self.status, self.achieved, self.started = status, self.pv, True
        self.last_pv = self.ramped_setpoint = None
        self.off_cascade = True
        self.bad_for, self.failed = 0.0, self.failed and self.pv is None and status == "manual"

    def _fall_back(self, dt: float) -> None:
        self.status, self.achieved = "bad input", self.pv
        self._count_loss(dt)
        if self.failed:
            self.last_pv = None
        if self.failed and self.fallback == "manual":
            self.mode, self.off_cascade = "manual", True
            self.announce("went to manual after losing an input")
        elif self.failed and isinstance(self.fallback, float):
            self.out, self.started = self.fallback, True

    def _count_loss(self, dt: float) -> None:
        self.bad_for += dt
        self.failed = self.bad_for > self.fallback_delay

    def _limited(self, out: float) -> float:
        low, high = self.limits
        return low if out < low else high if out > high else out

    def explain(self, port: str, key: str | None = None) -> Because | None:
        aim = "sp" if self.mode == self._following_mode else "setpoint"
        if port == "setpoint" and aim == "sp":
            limited = self.sp is not None and self.sp != self.setpoint
            return Because("it is held at a setpoint limit" if limited else "the loop follows `sp`", "sp")
        if port in ("mode", "setpoint") or (port == "manual_out" and self.status == "manual"):
            return None  # a person's
        if self.status == "tracking" and self.track is not False:
            return Because("the loop is tracking", "track", "track_value")
        if self.status == "tracking":
            return Because("the loop below it is not in cascade, so it follows that", "ignored")
        if self.status == "manual":
            return Because("the loop is in manual", "mode", "manual_out")
        if self.status == "bad input" or port == "failed":
            lost = [name for name in ("pv", aim, "feedforward") if getattr(self, name) is None]
            does = (
                "has gone to its fallback" if self.failed and isinstance(self.fallback, float) else "holds its output"
            )
            return Because(f"the loop has lost an input, and {does}" if lost else "its inputs are good", *lost)
        against = f"{said(self.pv)} against a setpoint of {said(self.setpoint)}"
        if self.status == "held downstream":
            answers = [name for name in ("feedback", "reset_feedback") if getattr(self, name) is not None]
            return Because(f"what it drives does not follow it; it measures {against}", *answers, "pv", aim)
        doing = "is regulating" if self.status == "regulating" else f"is at its {self.status} of {said(self.out)}"
        return Because(f"the loop {doing}, with {against}", "pv", aim)
