const byId = (id) => document.getElementById(id);
const get = async (path) => (await fetch(path, { signal: AbortSignal.timeout(2500) })).json();
const plant = await get("/api/plant");
const cells = new Map();
byId("name").textContent = plant.name;

function addRow(table, name) {
  const row = table.insertRow();
  row.insertCell().textContent = plant.tags[name].description || name;
  cells.set(name, row.insertCell());
  return row;
}

async function write(name, text) {
  const value = plant.tags[name].kind === "number" && text.trim() ? Number(text) : { true: true, false: false }[text] ?? text;
  const request = { method: "PUT", headers: { "Content-Type": "application/json" }, body: JSON.stringify({ value }) };
  const answer = await (await fetch(`/api/tags/${encodeURIComponent(name)}`, request)).json();
  byId("notice").textContent = answer.detail || `${name} is now ${value}`;
}

for (const [name, tag] of Object.entries(plant.tags)) {
  if (tag.source === "setting") {
    const input = addRow(byId("settings"), name).insertCell().appendChild(document.createElement("input"));
    input.ariaLabel = name;
    input.onkeydown = (event) => event.key === "Enter" && write(name, input.value);
  } else if (tag.source === "input" || Object.values(plant.trends).flat().includes(name)) {
    addRow(byId("values"), name);
  }
}

async function showValues() {
  const readings = await get("/api/tags").catch(() => ({}));
  for (const [name, cell] of cells) {
    const { value = null, unit } = readings[name] ?? {};
    cell.textContent = value === null ? "bad" : `${typeof value === "number" ? +value.toPrecision(4) : value} ${unit}`;
  }
}

const plots = Object.entries(plant.trends).map((trend) => [byId("trends").appendChild(document.createElement("div")), ...trend]);

async function showTrends() {
  for (const [plot, title, names] of plots) {
    const traces = names.map(async (name) => {
      const { time, value } = await get(`/api/history?tag=${encodeURIComponent(name)}`);
      return { name, x: time.map((seconds) => new Date(seconds * 1000)), y: value, mode: "lines" };
    });
    const layout = { title: { text: title }, height: 260, margin: { t: 40, l: 50, r: 10 }, legend: { orientation: "h", y: -0.3 } };
    Plotly.react(plot, await Promise.all(traces), layout, { displayModeBar: false });
  }
}

setInterval(showValues, 1000);
setInterval(showTrends, 5000);
await showValues();
await showTrends();
