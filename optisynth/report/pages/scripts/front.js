// The front as a scatter plot, with a choice of axes and colour.

function startFront(node) {
  const choice = {};
  for (const part of ["x", "y", "colour"]) {
    const menu = byId(`front-${part}`);
    if (part === "colour") menu.append(html("option", { value: -1 }, "none"));
    columns.forEach((column, index) => menu.append(html("option", { value: index }, column.label)));
    menu.value = data.axes[part];
    choice[part] = () => columns[menu.value];
    menu.addEventListener("change", draw);
  }

  function points(rows, name, marker, more = {}) {
    const shown = [...new Set([choice.x(), choice.y(), choice.colour() ?? choice.x(), ...goals])];
    const describe = (row) => [designName(row), ...shown.map((c) => `${c.label}: ${formatCell(c, row)}`)];
    return {
      type: "scatter",
      mode: "markers",
      name: plain(name),
      x: rows.map((row) => choice.x().values[row]),
      y: rows.map((row) => choice.y().values[row]),
      customdata: rows,
      text: rows.map((row) => describe(row).map(plain).join("<br>")),
      hoverinfo: "text",
      marker,
      ...more,
    };
  }

  function colouredPoints() {
    const colour = choice.colour();
    const size = state.passing.length > 300 ? 6 : 8;
    if (!colour) return [points(state.passing, data.noun, { size, color: palette.selected })];
    if (colour.words) {
      // Among several fronts, the designs that another front beats are hollow, and lie underneath.
      return [true, false].flatMap((beaten) =>
        colour.words.map((word, index) => {
          const own = state.passing.filter((row) => colour.values[row] === index);
          const rows = own.filter((row) => Boolean(data.beaten?.[row]) === beaten);
          const symbol = palette.symbols[index % palette.symbols.length] + (beaten ? "-open" : "");
          const marker = { size, symbol, color: palette.series[index % palette.series.length], opacity: beaten ? 0.45 : 1 };
          return points(rows, word, marker, { legendgroup: `${index}`, showlegend: !beaten || rows.length === own.length });
        }),
      );
    }
    const [cmin, cmax] = extent(designRows.map((row) => colour.values[row]));
    const colorbar = { title: { text: plain(colour.label), side: "right" }, thickness: 12, outlinewidth: 0, exponentformat: "none" };
    const color = state.passing.map((row) => colour.values[row]);
    return [points(state.passing, data.noun, { size, color, cmin, cmax, colorscale: "Viridis", colorbar })];
  }

  function axis(column) {
    const title = { text: plain(column.label) };
    if (column.words) {
      const tickvals = column.words.map((_, index) => index);
      return { title, tickvals, ticktext: column.words.map(plain), range: [-0.5, tickvals.length - 0.5] };
    }
    // Poor designs can lie far away: frame the front and the baseline, where the front has a width.
    const [low, high] = extent(column.values);
    const pad = (high - low) * 0.1;
    return data.framed && pad > 0 ? { title, range: [low - pad, high + pad] } : { title };
  }

  function draw() {
    const [x, y] = [choice.x(), choice.y()];
    const passing = new Set(state.passing);
    const hidden = designRows.filter((row) => !passing.has(row));
    const mark = (symbol, color, size) => ({ symbol, color, size, line: { color: "white", width: 1 } });
    const ring = { symbol: "circle-open", size: 17, color: palette.ink, line: { width: 2.5 } };
    const baselineName = data.baselineMisses ? "Baseline, not feasible" : "Baseline";
    const traces = [
      points([], data.behind, { size: 4, color: palette.faint }, { x: x.behind, y: y.behind, hoverinfo: "skip" }),
      points(hidden, "Filtered out", { size: 5, symbol: "circle-open", color: palette.muted }, { hoverinfo: "skip" }),
      ...colouredPoints(),
      points([state.selected], "", { size: 20, color: "white", opacity: 0.8 }, { hoverinfo: "skip", showlegend: false }),
      points(data.baseline === null ? [] : [data.baseline], baselineName, mark("diamond", palette.baseline, 13)),
      points([data.suggested], data.suggestion, mark("star", palette.ink, 13)),
      points([state.selected], "Selected", ring, { hoverinfo: "skip" }),
    ];
    // The reader's zoom lasts until the axes change.
    const layout = { xaxis: axis(x), yaxis: axis(y), uirevision: `${x.name} ${y.name}`, hovermode: "closest" };
    return plot(node, traces.filter((trace) => trace.x.length), layout);
  }

  const alongX = () => [...state.passing].sort((a, b) => choice.x().values[a] - choice.x().values[b]);
  stepWithKeys(node, alongX, { ArrowLeft: -1, ArrowRight: 1, PageDown: -20, PageUp: 20 });
  on("select", draw);
  on("filter", draw);
  return draw().then(() =>
    node.on("plotly_click", ({ points: [{ customdata: row }] }) => row !== data.baseline && select(row)),
  );
}
