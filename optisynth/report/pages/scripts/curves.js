// The selected design's curves, over the baseline's.

function startCurves(node) {
  const plots = new Map();

  function tracesOf(detail, title) {
    const panel = detail.panels.find((candidate) => candidate.title === title);
    const isBaseline = detail.row === data.baseline;
    // The baseline gives only the curves that are there to be compared.
    const wanted = (panel?.traces ?? []).filter((trace) => !isBaseline || trace.compared);
    return wanted.map((trace, index) => {
      const color = isBaseline ? palette.baseline : trace.limit ? palette.ink : palette.curves[index % palette.curves.length];
      const alone = isBaseline ? wanted.length === 1 : !trace.limit && panel.traces.filter((other) => !other.limit).length === 1;
      const name = plain(alone ? designName(detail.row) : isBaseline ? `${trace.name}, baseline` : trace.name);
      const y = unpack(trace.y, detail.design);
      if (panel.bars) return { type: "bar", name, x: panel.bars.map(plain), y, marker: { color } };
      const dash = isBaseline ? "dash" : trace.limit ? "dot" : "solid";
      // Peers, such as the pins of one rod, often coincide: each is drawn narrower than the one beneath it.
      const arePeers = wanted.length > 2 && wanted.every((other) => !other.compared && !other.limit);
      const width = arePeers ? 1.2 + (4 * (wanted.length - 1 - index)) / (wanted.length - 1) : 2;
      const line = { color, dash, width: isBaseline || trace.limit ? 1.5 : width };
      const mode = trace.marks ? "markers" : "lines";
      return { type: "scatter", mode, name, x: unpack(trace.x, detail.design), y, line, marker: { color, size: y.length > 40 ? 2.5 : 6 } };
    });
  }

  function draw() {
    const details = [shownRow(), data.baseline].map(detailOf).filter(Boolean);
    const panels = details[0]?.panels ?? [];
    for (const { title } of panels.filter((panel) => !plots.has(panel.title))) {
      const figure = html("figure", {}, html("figcaption", {}, title), html("div", { class: "plot" }));
      plots.set(title, node.appendChild(figure));
    }
    plots.forEach((figure, title) => (figure.hidden = !panels.some((panel) => panel.title === title)));
    return Promise.all(
      panels.map(({ title, layout }) => {
        const traces = details.flatMap((detail) => tracesOf(detail, title));
        return plot(plots.get(title).lastChild, traces, structuredClone(layout));
      }),
    );
  }

  // Redrawing every panel takes a moment, so wait until the reader stops stepping through designs.
  let timer;
  on("select", () => {
    clearTimeout(timer);
    timer = setTimeout(draw, 60);
  });
  return draw();
}
