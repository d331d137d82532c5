// The selected design in figures: its values, its margins, and where its variables sit in their ranges.

function startSelected(view) {
  const everywhere = (selector, change) => document.querySelectorAll(selector).forEach(change);
  view.on("select", () => {
    const { selected, data } = view;
    everywhere(".of-selected", (node) => (node.hidden = selected === null));
    everywhere(".of-suggested", (node) => (node.hidden = selected !== data.suggested));
    everywhere(
      ".selected-name",
      (node) => (node.textContent = selected === null ? "No design is selected" : view.nameOf(selected)),
    );
    everywhere(".selected-id", (node) => (node.textContent = data.ids[selected] ?? view.wanted ?? "N"));
    everywhere(
      ".not-held",
      (node) => (node.hidden = selected !== null || view.wanted === null || !view.passing.length),
    );
    everywhere(".none-passes", (node) => (node.hidden = view.passing.length > 0));
    everywhere(".with-baseline", (node) => (node.hidden = data.baseline === null));
    everywhere(
      ".baseline-name",
      (node) => (node.textContent = data.baseline === null ? "" : view.nameOf(data.baseline)),
    );
    if (selected === null) return;
    // What belongs to another mechanism type is left out.
    const applies = ({ values }) => values[selected] !== null;
    const own = data.columns.filter(applies);
    const results = own.filter((column) => column.role !== "variable");
    byId("goals")?.replaceChildren(
      ...own
        .filter(({ role, name }) => role === "goal" || role === "label" || name === "mechanism.type")
        .map((column) => goalLine(view, column)),
    );
    byId("values")?.replaceChildren(
      ...bySubject(results).map((column) => (column.name ? valueLine(view, column) : groupLine(column, 4))),
    );
    byId("margins")?.replaceChildren(
      ...(data.requirements ?? []).filter(applies).map((line) => marginLine(view, line)),
    );
    byId("ranges")?.replaceChildren(
      ...own.filter((column) => column.role === "variable" && column.bounds).map((column) => rangeLine(view, column)),
    );
    const link = data.links?.[selected];
    everywhere(".selected-link", (node) => Object.assign(node, { hidden: !link, href: link ?? "" }));
  });
  view.on("detail", () => {
    const [own] = view.details;
    const lack = own?.fault
      ? `Some curves are missing. ${own.fault}`
      : own || view.selected === null
        ? ""
        : "This design cannot be drawn.";
    everywhere(".lack", (node) => (node.textContent = lack));
  });
}

/** A long list of columns with the title of each subject before its first. A short one stays as it is. */
function bySubject(columns) {
  if (columns.length < 30) return columns;
  return [...groupedBy(columns, (column) => column.subject ?? "Study")].flatMap(([subject, own]) => [subject, ...own]);
}

const groupLine = (title, colspan) => html("tr", { class: "group" }, html("th", { scope: "rowgroup", colspan }, title));

/** A column's title and unit. The name to type shows under the pointer. */
function nameCell(column, unit = column.unit) {
  return html(
    "th",
    { scope: "row", title: hintOf(column), "data-name": column.name },
    column.title,
    unit ? html("span", { class: "unit" }, ` [${unit}]`) : null,
  );
}

const baselineCells = ({ data }, text) => (data.baseline === null ? [] : [html("td", {}, text(data.baseline))]);

function changeCell(view, column) {
  const [value, base] = [column.values[view.selected], column.values[view.data.baseline]];
  const isBound = [view.selected, view.data.baseline].some((row) => isAtCeiling(column, row));
  if (column.words || value === null || !base || isBound) return html("td");
  const change = (100 * (value - base)) / Math.abs(base);
  if (Math.abs(change) < 0.05) return html("td", { class: "same" }, "same");
  const verdict = column.role !== "goal" ? null : change > 0 === column.maximize ? "better" : "worse";
  const text = `${change > 0 ? "+" : "−"}${Math.abs(change).toFixed(1)} %`;
  return html("td", { class: verdict }, verdict ? `${text}, ${verdict}` : text);
}

function goalLine(view, column) {
  const value = html("td", {}, `${formatCell(column, view.selected)} ${column.unit}`);
  return html(
    "tr",
    { class: "goal" },
    nameCell(column, ""),
    value,
    view.data.baseline !== null && changeCell(view, column),
  );
}

function valueLine(view, column) {
  const compared =
    view.data.baseline === null
      ? []
      : [...baselineCells(view, (row) => formatCell(column, row)), changeCell(view, column)];
  return html(
    "tr",
    { class: column.role },
    nameCell(column),
    html("td", {}, formatCell(column, view.selected)),
    ...compared,
  );
}

function marginLine(view, requirement) {
  const { unit, values, margins, verdicts } = requirement;
  const [verdict, margin] = [verdicts[view.selected], margins[view.selected]];
  const isKnown = margin !== null && !isAtCeiling(requirement, view.selected);
  return html(
    "tr",
    {},
    nameCell(requirement, ""),
    html("td", {}, `${formatCell(requirement, view.selected)} ${unit}`),
    html("td", {}, isKnown ? `${formatNumber(margin, 3)} ${unit}` : "–"),
    html("td", { class: "words" }, html("span", { class: `tag verdict-${verdict}` }, pageData.verdicts[verdict])),
    ...baselineCells(view, (row) => (values[row] === null ? "–" : pageData.verdicts[verdicts[row]])),
  );
}

function rangeLine(view, column) {
  const { selected, data } = view;
  const cells = [
    html("td", {}, formatCell(column, selected)),
    ...baselineCells(view, (row) => formatCell(column, row)),
  ];
  const types = view.column("mechanism.type");
  const typeOf = (row) => types?.values[row] ?? 0;
  const bounds = column.bounds[typeOf(selected)];
  if (!bounds) return html("tr", {}, nameCell(column), ...cells, html("td", { colspan: 4 }));
  const [low, high] = bounds;
  const isAlike = (row) => row !== null && typeOf(row) === typeOf(selected);
  const share = (value) => clamp((value - low) / (high - low || 1), 0, 1);
  const place = (value) => `left: ${100 * share(value)}%`;
  const [least, most] = extent(view.rows.filter(isAlike).map((row) => column.values[row]));
  const track = html("div", { class: "track" });
  track.append(html("i", { class: "span", style: `${place(least)}; right: ${100 - 100 * share(most)}%` }));
  for (const [row, name] of [
    [data.baseline, "baseline"],
    [selected, "chosen"],
  ]) {
    if (isAlike(row)) track.append(html("i", { class: name, style: place(column.values[row]) }));
  }
  const { lower, upper } = column.held;
  const bound = lower?.includes(selected) ? "at min" : upper?.includes(selected) ? "at max" : null;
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
