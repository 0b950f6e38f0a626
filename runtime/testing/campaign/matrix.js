// Shows the chosen case beside the matrix. All of the user's text goes in as text.
/* global Plotly */
const { cases, colours } = JSON.parse(document.getElementById("cases").textContent);
const panel = document.getElementById("case");

function element(name, ...children) {
  const made = document.createElement(name);
  made.append(...children);
  return made;
}

function plain(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;"); // Plotly reads markup in names
}

function plot(place, chosen) {
  const units = [...new Set(chosen.traces.map((trace) => trace.unit))];
  const minutes = chosen.times.map((time) => time / 60);
  const grid = { gridcolor: "#e9eaec", zeroline: false, automargin: true };
  const layout = {
    height: 130 + 130 * units.length,
    margin: { t: 20, r: 10, b: 40, l: 50 },
    colorway: colours,
    showlegend: true,
    legend: { orientation: "h", y: 1.04, yanchor: "bottom" },
    grid: { rows: units.length, columns: 1, ygap: 0.15 },
    xaxis: { ...grid, title: { text: "minutes since the fault" } },
    shapes: [
      ["first alarm", chosen.alarm, "#1f5fa8", "end"],
      ["harm", chosen.harm, "#b3261e", "start"],
    ]
      .filter(([, time]) => time !== null)
      .map(([text, time, color, textposition]) => ({
        type: "line",
        x0: time / 60,
        x1: time / 60,
        yref: "paper",
        y0: 0,
        y1: 1,
        line: { color, dash: "dot", width: 1.5 },
        label: { text, textposition, textangle: 0, xanchor: "left", font: { color, size: 11 } },
      })),
  };
  const axis = (unit) => (units.indexOf(unit) ? units.indexOf(unit) + 1 : "");
  for (const unit of units) layout[`yaxis${axis(unit)}`] = { ...grid, title: { text: plain(unit) } };
  const lines = chosen.traces.map((trace) => ({
    x: minutes,
    y: trace.values,
    name: plain(trace.name),
    mode: "lines",
    yaxis: `y${axis(trace.unit)}`,
  }));
  Plotly.newPlot(place, lines, layout, { responsive: true, displayModeBar: false });
}

function show(mark) {
  const chosen = cases[mark.value];
  const place = element("div");
  const rows = chosen.happenings.map((row) => element("tr", ...row.map((cell) => element("td", cell))));
  document.querySelector(".mark[aria-current]")?.removeAttribute("aria-current");
  mark.setAttribute("aria-current", "true");
  panel.querySelectorAll(".js-plotly-plot").forEach((old) => Plotly.purge(old));
  panel.replaceChildren(
    element("h3", `${chosen.name}: ${chosen.verdict}`),
    element("p", chosen.why),
    place,
    element("table", ...rows),
    element("pre", chosen.command),
  );
  if (chosen.traces.length) plot(place, chosen);
}

document.querySelector(".matrix").addEventListener("click", (event) => {
  if (event.target.matches("button")) show(event.target);
});
show(document.querySelector('button.mark[value="0"]'));
