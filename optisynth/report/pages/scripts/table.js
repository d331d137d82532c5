// The designs as a table that sorts, a page at a time.

/** A column's name, which may break between its words, above its unit. */
function headerOf(column) {
  const name = column.name.replace(/^mechanism\./, "").split(/(?<=[._(])/).flatMap((part) => [part, html("wbr")]);
  return [html("span", { title: column.meaning || column.name }, ...name), html("small", {}, column.unit ? `[${column.unit}]` : "\u00a0")];
}

function startTable(table) {
  const PAGE = 10;
  const idColumn = { name: "design", unit: "", values: data.ids };
  const order = { column: goals[0] ?? idColumn, sign: goals[0]?.maximize ? -1 : 1 };
  const listed = [...distinct].sort((a, b) => (a.role === "metric") - (b.role === "metric"));
  const body = html("tbody");
  let [rows, page] = [[], 0];

  const headers = [idColumn, ...listed].map((column) => {
    const click = () => {
      Object.assign(order, { column, sign: order.column === column ? -order.sign : 1 });
      sort();
      draw(0);
    };
    const button = html("button", { type: "button", click }, ...headerOf(column));
    return { column, cell: html("th", { scope: "col", class: column.role ?? null }, button) };
  });

  function sort() {
    const { values } = order.column;
    const missing = (row) => Number(values[row] === null);
    rows = [...state.passing].sort((a, b) => missing(a) - missing(b) || order.sign * (parseFloat(values[a]) - parseFloat(values[b])));
    for (const { column, cell } of headers) {
      cell.ariaSort = column !== order.column ? null : order.sign > 0 ? "ascending" : "descending";
    }
  }

  function line(row) {
    const cells = listed.map((column) => html("td", {}, formatCell(column, row)));
    if (row === data.baseline) return html("tr", { class: "baseline" }, html("th", { scope: "row" }, "baseline"), ...cells);
    const name = html("th", { scope: "row" }, `${row === data.suggested ? "★ " : ""}${data.ids[row]}`);
    return html("tr", { "aria-selected": row === state.selected, click: () => select(row) }, name, ...cells);
  }

  function draw(wanted) {
    const last = Math.max(Math.ceil(rows.length / PAGE) - 1, 0);
    page = clamp(wanted, 0, last);
    const shown = rows.slice(page * PAGE, (page + 1) * PAGE);
    body.replaceChildren(...(data.baseline === null ? [] : [line(data.baseline)]), ...shown.map(line));
    const range = `${page * PAGE + 1}–${page * PAGE + shown.length} of ${rows.length}`;
    byId("table-range").textContent = rows.length ? range : "No design passes the filters";
    byId("table-previous").disabled = page === 0;
    byId("table-next").disabled = page === last;
  }

  const showSelected = () => draw(Math.floor(rows.indexOf(state.selected) / PAGE));
  const refresh = () => {
    sort();
    showSelected();
  };
  table.append(html("thead", {}, html("tr", {}, ...headers.map(({ cell }) => cell))), body);
  byId("table-previous").addEventListener("click", () => draw(page - 1));
  byId("table-next").addEventListener("click", () => draw(page + 1));
  stepWithKeys(table, () => rows, { ArrowUp: -1, ArrowDown: 1, PageUp: -PAGE, PageDown: PAGE });
  on("select", showSelected);
  on("filter", refresh);
  refresh();
}
