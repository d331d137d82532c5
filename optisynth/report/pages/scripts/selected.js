// The selected design in figures: its values, its margins, and where its variables sit in their ranges.

function startSelected() {
  const draw = () => {
    for (const node of document.querySelectorAll(".selected-name")) node.textContent = designName(state.selected);
    for (const node of document.querySelectorAll(".selected-id")) node.textContent = data.ids[state.selected];
    for (const node of document.querySelectorAll(".stand-in")) node.replaceChildren(...standInNote());
    // What belongs to another mechanism type is left out.
    const applies = ({ values }) => values[state.selected] !== null;
    const own = columns.filter(applies);
    byId("values")?.replaceChildren(...own.filter((column) => column.role !== "variable").map(valueLine));
    byId("margins")?.replaceChildren(...data.requirements.filter(applies).map(marginLine));
    byId("ranges")?.replaceChildren(...own.filter((column) => column.role === "variable").map(rangeLine));
  };
  on("select", draw);
  draw();
}

function standInNote() {
  const row = shownRow();
  if (row === state.selected) {
    const { faults, design } = detailOf(row) ?? {};
    return faults?.[design] ? [`Some curves are missing. ${faults[design]}`] : [];
  }
  const missing = `This file holds no curves for design ${data.ids[state.selected]}.`;
  if (row === null) return [missing];
  const button = html("button", { type: "button", click: () => select(row) }, "Select it");
  return [`${missing} Shown is its nearest neighbour, design ${data.ids[row]}. `, button];
}

const nameCell = (column) => html("th", { scope: "row", title: column.meaning || null }, column.label);
const baselineCells = (text) => (data.baseline === null ? [] : [html("td", {}, text(data.baseline))]);

function changeCell(column) {
  const [value, base] = [column.values[state.selected], column.values[data.baseline]];
  if (column.words || value === null || !base) return html("td");
  const change = (100 * (value - base)) / Math.abs(base);
  if (Math.abs(change) < 0.05) return html("td", {}, "same");
  const verdict = column.role !== "goal" ? null : change > 0 === column.maximize ? "better" : "worse";
  const text = `${change > 0 ? "+" : "−"}${Math.abs(change).toFixed(1)} %`;
  return html("td", { class: verdict }, verdict ? `${text}, ${verdict}` : text);
}

function valueLine(column) {
  const value = html("td", {}, formatCell(column, state.selected));
  const compared = data.baseline === null ? [] : [...baselineCells((row) => formatCell(column, row)), changeCell(column)];
  return html("tr", { class: column.role }, nameCell(column), value, ...compared);
}

function marginLine({ text, unit, values, margins, verdicts }) {
  const withUnit = (value, digits) => (value === null ? "–" : `${formatNumber(value, digits)} ${unit}`);
  const verdict = verdicts[state.selected];
  return html(
    "tr",
    {},
    html("th", { scope: "row" }, text),
    html("td", {}, withUnit(values[state.selected])),
    html("td", {}, withUnit(margins[state.selected], 3)),
    html("td", { class: "words" }, html("span", { class: `tag verdict-${verdict}` }, data.verdicts[verdict])),
    ...baselineCells((row) => (values[row] === null ? "–" : data.verdicts[verdicts[row]])),
  );
}

function rangeLine(column) {
  const cells = [html("td", {}, formatCell(column, state.selected)), ...baselineCells((row) => formatCell(column, row))];
  const types = columns.find(({ name }) => name === "mechanism.type");
  const typeOf = (row) => types?.values[row] ?? 0;
  const bounds = column.bounds[typeOf(state.selected)];
  if (!bounds) return html("tr", {}, nameCell(column), ...cells, html("td", { colspan: 4 }));
  const [low, high] = bounds;
  const isAlike = (row) => row !== null && typeOf(row) === typeOf(state.selected);
  const share = (value) => clamp((value - low) / (high - low || 1), 0, 1);
  const place = (value) => `left: ${100 * share(value)}%`;
  const [least, most] = extent(designRows.filter(isAlike).map((row) => column.values[row]));
  const track = html("div", { class: "track" });
  track.append(html("i", { class: "span", style: `${place(least)}; right: ${100 - 100 * share(most)}%` }));
  for (const [row, name] of [[data.baseline, "baseline"], [state.selected, "chosen"]]) {
    if (isAlike(row)) track.append(html("i", { class: name, style: place(column.values[row]) }));
  }
  const here = share(column.values[state.selected]);
  const bound = here <= data.nearBound ? "at min" : here >= 1 - data.nearBound ? "at max" : null;
  const end = (value) => String(Number(value.toPrecision(5))).replace("-", "−");
  return html(
    "tr",
    {},
    nameCell(column),
    ...cells,
    html("td", { class: "end" }, end(low)),
    html("td", { class: "wide" }, track),
    html("td", { class: "end words" }, end(high)),
    html("td", { class: "words" }, bound && html("span", { class: "tag verdict-1" }, bound)),
  );
}
