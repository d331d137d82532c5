// The page's data, what is selected and filtered, and small helpers.
// Python computes every number. These scripts only show them, and put text in as text.

const data = JSON.parse(document.getElementById("data").textContent);
const { columns, palette } = data;
const designRows = data.ids.map((_, row) => row).filter((row) => row !== data.baseline);
const goals = columns.filter((column) => column.role === "goal");
// A variable that is a goal is listed in both roles.
const distinct = columns.filter((column) => column === columns.find(({ name }) => name === column.name));

const state = { selected: data.suggested, limits: new Map(), passing: designRows };
const listeners = { select: [], filter: [] };

function on(event, listener) {
  listeners[event].push(listener);
}

function select(row) {
  if (row === undefined || row === state.selected) return;
  state.selected = row;
  listeners.select.forEach((listener) => listener());
}

/** Keep the designs whose column lies in [low, high]; with neither, lift the column's filter. */
function setLimits(column, low = -Infinity, high = Infinity) {
  if (low === -Infinity && high === Infinity) state.limits.delete(column);
  else state.limits.set(column, [low, high]);
  const limits = [...state.limits];
  state.passing = designRows.filter((row) =>
    limits.every(([{ values }, [least, most]]) => values[row] !== null && values[row] >= least && values[row] <= most),
  );
  listeners.filter.forEach((listener) => listener());
}

/** Let the arrow keys walk through `ordered()`, a list of rows. */
function stepWithKeys(node, ordered, steps) {
  node.addEventListener("keydown", (event) => {
    if (!(event.key in steps) || event.target.matches("input, select, button")) return;
    event.preventDefault();
    const rows = ordered();
    select(rows[clamp(rows.indexOf(state.selected) + steps[event.key], 0, rows.length - 1)]);
  });
}

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const designName = (row) => (row === data.baseline ? "Baseline" : `Design ${data.ids[row]}`.trim());

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== null) node.setAttribute(name, value);
  }
  node.append(...children.filter((child) => child !== null));
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** The least and the greatest of the values that are there. */
function extent(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value === null) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

function formatNumber(value, digits = 5) {
  if (value === null || !Number.isFinite(value)) return "–";
  const size = Math.abs(value);
  let text = value.toPrecision(digits);
  if (size === 0) text = "0";
  else if (size < 1e-4 || size >= 1e9) text = value.toExponential(digits - 2);
  else if (text.includes("e")) text = value.toFixed(0);
  return text.replaceAll("-", "−");
}

function formatCell(column, row) {
  const value = column.values[row];
  return column.words && value !== null ? column.words[value] : formatNumber(value);
}

/** One design's row of a packed array: 16-bit steps above the row's lowest value. */
function unpack(index, design) {
  const array = data.arrays[index];
  array.view ??= new DataView(Uint8Array.from(atob(array.steps), (letter) => letter.charCodeAt(0)).buffer);
  const row = array.low.length === 1 ? 0 : design;
  return Array.from({ length: array.width }, (_, position) => {
    const steps = array.view.getUint16(2 * (row * array.width + position), true);
    return steps === 0xffff ? null : array.low[row] + steps * array.step[row];
  });
}

/** The curves and the drawing of a row, if the page holds them. */
function detailOf(row) {
  const batch = row !== null && data.details.find((candidate) => candidate.rows.includes(row));
  return batch ? { ...batch, row, design: batch.rows.indexOf(row) } : null;
}

/** The row whose curves stand for the selected design: its own, or its nearest neighbour's. */
const shownRow = () => data.nearest[state.selected];

// Plotly reads tags and entities in its strings.
const plain = (text) => text.replace(/[&<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);

async function plot(node, traces, layout) {
  const buttons = [["zoom2d", "pan2d", "autoScale2d", "resetScale2d", "toImage"]];
  const config = { responsive: true, displaylogo: false, modeBarButtons: buttons };
  const fresh = !node.data;
  await Plotly.react(node, traces, { template: data.template, ...layout }, config);
  if (fresh) node.on("plotly_afterplot", () => makeScalable(node));
  makeScalable(node);
}

/** Give a plot a view box, so that the print style can fit it to the paper. */
function makeScalable(node) {
  for (const layer of node.querySelectorAll(".main-svg")) {
    const [width, height] = [layer.getAttribute("width"), layer.getAttribute("height")];
    layer.setAttribute("viewBox", `0 0 ${width} ${height}`);
    node.style.setProperty("--shape", `${width} / ${height}`);
  }
}
