"""Whether a measure pays, from its yearly cash flows."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from itertools import accumulate, zip_longest
from pathlib import Path
from typing import Annotated

import numpy as np
from pydantic import Field

from ....config.tables import TableOptions
from ....core.settings import Settings
from ...support.reports import Report
from .savings import Saving
from .study import Impossible, Result, Rows, Study, figure

_PRICE_CHANGES = (-50, -25, -10, 0, 10, 25, 50, 100)  # %


class Project(Settings):
    rate: float = Field(gt=-100, le=1000)
    """The discount rate, % a year."""
    cash_flows: tuple[Annotated[float, Field(ge=-1e15, le=1e15)], ...] = Field(min_length=1, max_length=101)
    """Now, and then at the end of each year. What is spent is negative."""
    saving: Saving | None = None
    """Gas saved, to add to each year's flow, like {years: 10, price: 0.4, amount: 52000}."""


@dataclass(frozen=True)
class AtPrice:
    change: float  # of the gas price, %
    npv: float
    irr: float | None
    payback: float | None
    discounted_payback: float | None


@dataclass(frozen=True, kw_only=True)
class Worth(Result):
    total: float = figure("sum of the cash flows", "money", "not discounted")
    npv: float = figure("net present value", "money", "Σ flow / (1 + rate)^year")
    irr: float | None = figure("internal rate of return", "%", "the rate at which that is zero")
    payback: float | None = figure("payback", "years", "when the running sum last rises through zero")
    discounted_payback: float | None = figure("discounted payback", "years", "the same, of the discounted flows")
    npv_per_percent: float = figure("present value of 1 % dearer gas", "money", "Σ 0.01 × saving / (1 + rate)^year")
    break_even: float | None = figure("change in gas price to break even", "%", "−present value / the line above")
    cash_flows: list[float]
    gas_price: list[AtPrice]

    def tables(self) -> list[Rows]:
        header = ("gas price, ± %", "present value", "rate of return, %", "payback, years", "discounted, years")
        rows = [["none" if cell is None else cell for cell in astuple(each)] for each in self.gas_price]
        return [*super().tables(), (header, rows)]


def payback(project: Project, folder: Path = Path(), table: TableOptions | None = None) -> Worth:
    """`folder` is where the files of a metered saving are looked for."""
    if project.saving:
        amount, warnings = project.saving.yearly(folder, table or TableOptions())
        saved = [0.0, *[amount * project.saving.price] * project.saving.years]
        flows = [flow + saving for flow, saving in zip_longest(project.cash_flows, saved, fillvalue=0.0)]
    else:
        flows, warnings = list(project.cash_flows), []
        saved = [0.0, *(max(flow, 0.0) for flow in flows[1:])]
    rates = rates_of_return(flows)
    if not rates:
        signs = {flow > 0 for flow in flows if flow}
        reason = "their present value is never zero, whatever the rate"
        if len(signs) < 2:
            reason = "nothing is spent; write the outlay as a negative flow" if True in signs else "nothing comes back"
        raise Impossible(f"these cash flows have no rate of return: {reason}", "cash_flows")

    def at_price(change: float) -> AtPrice:
        moved = [flow + change / 100 * saving for flow, saving in zip_longest(flows, saved, fillvalue=0.0)]
        present, found = _discounted(moved, project.rate), rates_of_return(moved)
        return AtPrice(change, sum(present), found[0] if len(found) == 1 else None, _repaid(moved), _repaid(present))

    now, leverage = at_price(0), sum(_discounted(saved, project.rate)) / 100
    if 0 < abs(project.rate) < 1:
        warnings.append(f"The rate is taken as {project.rate:g} %. For {100 * project.rate:g} %, write that number.")
    if len(rates) > 1:
        listed = " and ".join(f"{rate:.4g} %" for rate in rates)
        warnings.append(
            f"The present value is zero at {listed}, so there is no one rate of return. Judge by the value."
        )
    if next(flow for flow in flows if flow) > 0:
        warnings.append("Money comes in before any is spent, as with a loan, so a lower rate of return is the better.")
    if now.payback is None or now.discounted_payback is None:
        which = "The" if now.payback is None else "Once discounted, the"
        warnings.append(f"{which} flows do not repay the outlay by the end of year {len(flows) - 1}.")
    return Worth(
        total=sum(flows),
        npv=now.npv,
        irr=now.irr,
        payback=now.payback,
        discounted_payback=now.discounted_payback,
        npv_per_percent=leverage,
        break_even=-now.npv / leverage if leverage else None,
        cash_flows=flows,
        gas_price=[at_price(change) for change in _PRICE_CHANGES],
        warnings=warnings,
    )


def rates_of_return(flows: Sequence[float]) -> list[float]:
    """Every rate in % a year at which the present value is zero."""
    roots = np.roots(flows)  # of the flows as a polynomial in 1 + rate
    real = roots[(roots.real > 0) & (np.abs(roots.imag) <= 1e-6 * np.abs(roots))].real
    rates = sorted(100 * (float(root) - 1) for root in real)
    return [rate for rate, lower in zip(rates, [-np.inf, *rates], strict=False) if rate - lower > 1e-3]


def _discounted(flows: Sequence[float], rate: float) -> list[float]:
    return [flow / (1 + rate / 100) ** year for year, flow in enumerate(flows)]


def _repaid(flows: Sequence[float]) -> float | None:
    """Years until the running sum stays at zero or above, with each year's flow spread evenly over it."""
    sums, rounding = list(accumulate(flows)), 1e-12 * max(map(abs, flows))
    owing = [year for year, total in enumerate(sums) if total < -rounding]
    if not owing:
        return 0.0
    return None if owing[-1] == len(flows) - 1 else owing[-1] - sums[owing[-1]] / flows[owing[-1] + 1]


def draw(project: Project, answer: Worth, report: Report) -> None:
    flows = answer.cash_flows
    years = list(range(len(flows)))
    report.heading("Cash flow")
    lines = [
        {"name": "each year", "x": years, "y": flows, "type": "bar", "opacity": 0.5},
        {"name": "running sum", "x": years, "y": list(accumulate(flows))},
        {"name": "running sum, discounted", "x": years, "y": list(accumulate(_discounted(flows, project.rate)))},
    ]
    report.plot(lines, "year", "money", height=380)
    report.heading("Against the price of gas")
    prices = answer.gas_price
    line = {"name": "net present value", "x": [each.change for each in prices], "y": [each.npv for each in prices]}
    report.plot([line], "change in the price of gas, %", "money")


STUDY = Study(
    "Payback: whether a measure pays",
    "Each flow falls at the end of its year, in any one currency, and is discounted at one rate. The price of gas "
    "moves the `saving`; where none is given, it moves every gain after the outlay.",
    Project(rate=16, cash_flows=(-249.34, 16.19, 37.18, 58.18, 79.17, 100.32)),
    lambda project, request: payback(project, request.path.parent, request.table),
    draw,
)
