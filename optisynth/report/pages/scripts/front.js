// The front as a scatter plot, with a choice of axes and colour.

/** Fill a menu with columns by role, and with `others`, which a view can fetch. Keep what is chosen. */
function listColumns(menu, view, first = null) {
  const groups = Object.entries(ROLES).map(([role, label]) => [
    label,
    view.columns.filter((column) => column.role === role),
  ]);
  groups.push(["More metrics", (view.data.others ?? []).filter(({ name }) => !view.column(name))]);
  const listed = JSON.stringify(groups.map(([, columns]) => columns.map(({ label }) => label)));
  if (menu.listed === listed) return;
  const [chosen, option] = [
    menu.value,
    (column) => html("option", { value: column.name, title: hintOf(column) }, column.label),
  ];
  menu.replaceChildren(
    ...(first ? [html("option", { value: "" }, first)] : []),
    ...groups
      .filter(([, columns]) => columns.length)
      .map(([label, columns]) => html("optgroup", { label }, ...columns.map(option))),
  );
  Object.assign(menu, { listed, value: chosen });
}

function startFront(node, view) {
  const menus = Object.fromEntries(["x", "y", "colour"].map((part) => [part, byId(`front-${part}`)]));
  const chosen = (part) => view.column(menus[part].value);

  function listChoices() {
    for (const [part, menu] of Object.entries(menus)) {
      const isNew = !menu.listed;
      listColumns(menu, view, part === "colour" ? "None" : null);
      if (isNew || menu.selectedIndex < 0) menu.value = view.data.columns[view.data.axes[part]]?.name ?? "";
    }
  }

  function points(rows, name, marker, more = {}) {
    const [x, y] = [chosen("x"), chosen("y")];
    const shown = [...new Set([x, y, chosen("colour") ?? x, ...view.goals])];
    const describe = (index) => [
      view.fullNameOf(rows[index]),
      ...shown.map((c) => `${c.title}: ${formatCell(c, rows[index])} ${c.unit}`),
    ];
    const pick = (index) => view.passing.includes(rows[index]) && view.select(rows[index]);
    return {
      mode: "markers",
      name,
      x: rows.map((row) => x.values[row]),
      y: rows.map((row) => y.values[row]),
      marker,
      describe,
      pick,
      ...more,
    };
  }

  function colouredPoints() {
    const [colour, { passing, data }] = [chosen("colour"), view];
    const size = passing.length > 300 ? 6 : 8;
    if (!colour) return [points(passing, data.noun, { size, color: palette.selected })];
    if (colour.words) {
      // Among several fronts, the designs that another front beats are hollow, and lie underneath.
      return [true, false].flatMap((beaten) =>
        colour.words.map((word, index) => {
          const own = passing.filter((row) => colour.values[row] === index);
          const rows = own.filter((row) => Boolean(data.beaten?.[row]) === beaten);
          const symbol = palette.symbols[index % palette.symbols.length] + (beaten ? "-open" : "");
          const marker = {
            size,
            symbol,
            color: palette.series[index % palette.series.length],
            opacity: beaten ? 0.55 : 1,
          };
          return points(rows, word, marker, {
            showlegend: !beaten || rows.length === own.length,
            isOwnName: colour.role === "label",
          });
        }),
      );
    }
    const [cmin, cmax] = extent(view.rows.map((row) => colour.values[row]));
    const color = passing.map((row) => colour.values[row]);
    return [points(passing, data.noun, { size, color, cmin, cmax, colorbar: { title: { text: colour.label } } })];
  }

  function axis(column) {
    const title = { text: column.label };
    if (column.words) {
      const tickvals = column.words.map((_, index) => index);
      return { title, tickvals, ticktext: column.words, range: [-0.5, tickvals.length - 0.5] };
    }
    // Poor designs can lie far away: frame the front and the baseline, where the front has a width.
    const [low, high] = extent(column.values);
    const pad = (high - low) * 0.08;
    return view.data.framed && pad > 0 ? { title, range: [low - pad, high + pad] } : { title };
  }

  function draw() {
    const [x, y, { data }] = [chosen("x"), chosen("y"), view];
    if (!x || !y) return;
    const passing = new Set(view.passing);
    const mark = (symbol, color, size) => ({ symbol, color, size, line: { color: "white" } });
    const ring = { symbol: "circle-open", size: 19, color: palette.ink, line: { width: 2.2 } };
    const only = (row) => (row === null ? [] : [row]);
    const unpicked = { hoverinfo: "skip" };
    const traces = [
      points([], data.behind, { size: 4, color: palette.faint }, { x: x.behind, y: y.behind, ...unpicked }),
      points(
        view.rows.filter((row) => !passing.has(row)),
        "Filtered out",
        { size: 5, symbol: "circle-open", color: palette.muted, opacity: 0.6 },
        unpicked,
      ),
      ...colouredPoints(),
      points(
        only(data.baseline),
        `${data.baselineName}${data.baselineMisses ? ", not feasible" : ""}`,
        mark("diamond", palette.baseline, 12),
      ),
      points([data.suggested], data.suggestion, mark("star", palette.ink, 12)),
      points(only(view.selected), "Selected", ring, unpicked),
    ];
    plot(
      node,
      traces.filter((trace) => trace.x.length && trace.y.length),
      { xaxis: axis(x), yaxis: axis(y) },
    );
  }

  for (const [part, menu] of Object.entries(menus)) {
    menu.addEventListener("change", () => (menu.value && !chosen(part) ? view.fetchColumn(menu.value) : draw()));
  }
  const alongX = () => [...view.passing].sort((a, b) => chosen("x").values[a] - chosen("x").values[b]);
  stepWithKeys(node, view, alongX, { ArrowLeft: -1, ArrowRight: 1, PageDown: -20, PageUp: 20 });
  view.on("data", listChoices);
  view.on("select", draw);
  view.on("filter", draw);
}
