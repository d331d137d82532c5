// Small helpers. Python computes every number: these scripts only show them, and put text in as text.

const pageData = JSON.parse(document.getElementById("data").textContent);
const { palette } = pageData;

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const capitalised = (text) => text.charAt(0).toUpperCase() + text.slice(1);
const grouped = (count) => count.toLocaleString("en-US");

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== null && value !== undefined) node.setAttribute(name, value);
  }
  node.append(...children.filter(Boolean));
  return node;
}

const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const button = (text, click, more = {}) => html("button", { type: "button", click, ...more }, text);

/** Lists of items by their key, in the order in which the keys first come. */
function groupedBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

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

/** The two neighbours of a position from 0 to 1 in a list, and the share of the second. */
function neighbours(list, position) {
  const place = position * (list.length - 1);
  const index = Math.min(Math.floor(place), list.length - 2);
  return [list[index], list[index + 1], place - index];
}

/** A value to so many significant figures, with the digits that the command line prints. */
function formatNumber(value, digits = 5) {
  if (value === null || value === undefined || !Number.isFinite(value)) return "–";
  if (value === 0) return "0";
  const size = Math.abs(value);
  const isWhole = size >= 10 ** digits - 1 && size < 1e12;
  const figures = isWhole ? Math.max(Math.floor(size).toString().length, digits) : digits;
  // An exact half goes to the even digit, as in Python. JavaScript would round it up.
  const isEvenHalf = /^[02468]50*$/.test(
    size
      .toExponential(60)
      .split("e")[0]
      .replace(".", "")
      .slice(figures - 1),
  );
  const nudged = isEvenHalf ? value * (1 - Number.EPSILON) : value;
  const text = isWhole
    ? nudged.toFixed(0)
    : size < 1e-4
      ? nudged.toExponential(digits - 1)
      : nudged.toPrecision(digits);
  return text.replaceAll("-", "−");
}

/** Whether a row's value is only the most that its metric counts to. */
const isAtCeiling = ({ values, ceiling }, row) => Math.abs(values[row] / ceiling - 1) < 1e-9;

function formatCell(column, row) {
  const value = column.values[row];
  if (column.words && value !== null) return column.words[value];
  return `${isAtCeiling(column, row) ? "≥ " : ""}${formatNumber(value)}`;
}

/** The heading for the columns of each role, in the order in which they are listed. */
const ROLES = { goal: "Goals", label: "Fronts", variable: "Variables", metric: "Other metrics" };

/** What a column is called in a study, and what it means. */
const hintOf = (column) => [column.name, column.meaning].filter(Boolean).join(": ");

/**
 * Draw a node now, and again whenever its size changes or it goes to the printer. One of the class
 * "patient" waits for a pause in the changes while it is out of sight, which keeps a moving slider quick.
 */
function keepDrawn(node, draw) {
  const size = () => `${node.clientWidth} ${node.clientHeight}`;
  let drawnAt = null;
  node.redraw = () => {
    drawnAt = size();
    if (node.clientWidth) draw();
  };
  node.refresh = () => drawnAt !== size() && node.redraw();
  if (!node.classList.contains("sized")) {
    node.classList.add("sized");
    new ResizeObserver(() => node.refresh()).observe(node);
    new IntersectionObserver((changes) => {
      node.isOutOfSight = !changes.at(-1).isIntersecting;
      if (!node.isOutOfSight) node.refresh();
    }).observe(node);
  }
  clearTimeout(node.timer);
  if (node.isOutOfSight && node.classList.contains("patient")) node.timer = setTimeout(node.refresh, 400);
  else node.redraw();
}

// Plots are drawn anew at the paper's width, so that their lettering keeps its size.
for (const [event, media] of [
  ["beforeprint", "all"],
  ["afterprint", "print"],
]) {
  window.addEventListener(event, () => {
    byId("print-style").media = media;
    if (media === "all") document.querySelectorAll("details.printed").forEach((part) => (part.open = true));
    document.querySelectorAll(".sized").forEach((node) => node.refresh());
  });
}
