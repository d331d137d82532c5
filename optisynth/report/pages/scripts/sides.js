// Some designs side by side, with a row for each column of the table. On paper it stands for that table.

function startSides(node, view) {
  const ACROSS = 6; // designs that fit on a sheet

  /** The designs that the reader keeps, or else the best in each goal, each with a remark. */
  function chosen() {
    const { suggested, suggestion, baseline } = view.data;
    const bestIn = ({ values, maximize }) =>
      view.passing.reduce(
        (best, row) => (values[row] > values[best] === Boolean(maximize) ? row : best),
        view.passing[0],
      );
    const bests = view.goals.map((goal) => [
      bestIn(goal),
      `${goal.maximize ? "greatest" : "least"} ${goal.title.charAt(0).toLowerCase()}${goal.title.slice(1)}`,
    ]);
    const kept = view.kept.map((id) => [view.rowOf(id), "kept"]);
    const all = [
      [view.selected, "selected"],
      ...(kept.length ? kept : [[suggested, suggestion.toLowerCase()], ...bests]),
      [baseline, ""],
    ];
    return all.filter(
      ([row], at) => row !== null && row !== undefined && all.findIndex(([other]) => other === row) === at,
    );
  }

  function tableOf(designs) {
    const heads = designs.map(([row, remark]) => {
      const drop =
        remark === "kept" &&
        button("×", () => view.toggleKept(view.data.ids[row]), {
          class: "bare",
          "aria-label": `Drop ${view.nameOf(row)}`,
        });
      return html("th", { scope: "col" }, view.nameOf(row), html("small", {}, remark || "\u00a0", drop));
    });
    const groups = Object.entries(ROLES).map(([role, title]) => {
      const columns = view.columns.filter(
        (column) => column.role === role && designs.some(([row]) => column.values[row] !== null),
      );
      const lines = columns.map((column) =>
        html("tr", {}, nameCell(column), ...designs.map(([row]) => html("td", {}, formatCell(column, row)))),
      );
      return lines.length ? html("tbody", {}, groupLine(title, designs.length + 1), ...lines) : null;
    });
    return html("table", {}, html("thead", {}, html("tr", {}, html("td"), ...heads)), ...groups);
  }

  function draw() {
    const designs = chosen();
    const starts = designs.map((_, at) => at).filter((at) => at % ACROSS === 0);
    node.replaceChildren(...starts.map((start) => tableOf(designs.slice(start, start + ACROSS))));
    const isKept = view.kept.includes(String(view.data.ids[view.selected]));
    Object.assign(byId("keep"), { textContent: isKept ? "Kept ✓" : "Keep to compare", ariaPressed: isKept });
  }

  byId("keep").addEventListener("click", () => view.toggleKept(view.data.ids[view.selected]));
  for (const event of ["select", "filter", "keep"]) view.on(event, draw);
}
