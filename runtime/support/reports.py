"""Self-contained HTML reports: headings, tables and plots in one file that needs no network."""

import json
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

COLOURS = ("#1f5fa8", "#c4571b", "#2b8a5c", "#7a4fa3", "#8a7a1e", "#3f8f9c", "#b03a6b", "#5b6470")
_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c1e21; max-width: 1100px; margin: 2em auto; padding: 0 1em; }
h1 { font-size: 1.6em; margin-bottom: .2em; } h2 { font-size: 1.1em; margin: 1.8em 0 .3em; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { text-align: left; padding: .25em .8em .25em 0; border-bottom: 1px solid #e2e3e5; }
th { color: #5b6470; font-weight: 600; }
"""


class Report:
    """All text is escaped."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._parts = [f"<h1>{escape(title)}</h1>"]

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        lines = ["".join(f"<th>{escape(name)}</th>" for name in header)]
        lines += ["".join(f"<td>{escape(shown(cell))}</td>" for cell in row) for row in rows]
        self._parts.append(f"<table>{''.join(f'<tr>{line}</tr>' for line in lines)}</table>")

    def plot(self, traces: Sequence[dict[str, Any]], x_title: str, y_title: str, **layout: Any) -> None:
        """`traces` and `layout` are Plotly's own, as plain lists and dicts. A gap in a line is None."""
        traces = [{"mode": "lines"} | trace | {"name": escape(trace.get("name", ""), False)} for trace in traces]
        axis = {"gridcolor": "#e9eaec", "zeroline": False, "automargin": True}
        layout = {
            "height": 300,
            "margin": {"t": 30, "r": 20, "b": 45, "l": 70},
            "colorway": COLOURS,
            "showlegend": True,
            "legend": {"orientation": "h", "y": 1.0, "yanchor": "bottom"},
            "xaxis": axis | {"title": {"text": escape(x_title, False)}},
            "yaxis": axis | {"title": {"text": escape(y_title, False)}},
        } | layout
        figure = {"data": traces, "layout": layout, "config": {"responsive": True, "displaylogo": False}}
        script = script_data(figure)
        name = f"plot{len(self._parts)}"
        self._parts.append(f'<div id="{name}"></div><script>Plotly.newPlot("{name}", {script})</script>')

    def markup(self, html: str) -> None:
        """The one part that is not escaped: the caller has done that."""
        self._parts.append(html)

    def html(self) -> str:
        from plotly.offline import get_plotlyjs

        return (
            '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
            f'<meta name="viewport" content="width=device-width, initial-scale=1"><title>{escape(self._title)}</title>'
            f'<link rel="icon" href="data:,"><style>{_STYLE}</style><script>{get_plotlyjs()}</script></head>\n'
            f"<body>{chr(10).join(self._parts)}</body></html>\n"
        )


def script_data(data: object) -> str:
    """JSON that cannot end the script that holds it."""
    return json.dumps(data, separators=(",", ":")).replace("<", "\\u003c")


def shown(cell: object) -> str:
    if isinstance(cell, bool):
        return str(cell).lower()
    return "bad" if cell is None else f"{cell:.5g}" if isinstance(cell, float) else str(cell)
