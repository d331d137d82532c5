// Parallel coordinates. Drag along an axis, or type its limits, to filter; click a line to select it.
// Plotly's own need WebGL, and can neither select a line nor be used by keyboard.

function startParallel(node) {
  const [HEIGHT, PAD, ROOM] = [220, 10, 16];
  const varied = distinct
    .map((column) => {
      const [low, high] = column.words ? [0, column.words.length - 1] : extent(column.values);
      return { column, low, high };
    })
    .filter(({ column, low, high }) => column.role === "goal" || high > low);
  // Metrics that are not goals get the room that is left.
  const metrics = varied.filter(({ column }) => column.role === "metric");
  const crowdedOut = metrics.slice(Math.max(ROOM - varied.length + metrics.length, 0));
  const kept = varied.filter((axis) => !crowdedOut.includes(axis));
  // Two axes of words side by side would write over each other.
  const moved = kept.filter(({ column }, index) => column.words && kept[index - 1]?.column.words);
  const axes = [...kept.filter((axis) => !moved.includes(axis)), ...moved];
  const canvas = html("canvas", { "aria-hidden": "true" });
  const overlay = svg("svg", { height: HEIGHT, preserveAspectRatio: "none", "aria-hidden": "true" });
  let width = 0;

  const axisX = (index) => ((index + 0.5) * width) / axes.length;
  const toY = ({ low, high }, value) =>
    high > low ? PAD + ((high - value) / (high - low)) * (HEIGHT - 2 * PAD) : HEIGHT / 2;
  const toValue = ({ low, high }, y) => high - clamp((y - PAD) / (HEIGHT - 2 * PAD), 0, 1) * (high - low);

  // A line breaks at an axis that its design lacks, and a value without a neighbour is a short tick.
  function path(row) {
    const values = axes.map(({ column }) => column.values[row]);
    const corners = values.map((value, index) => {
      if (value === null) return "";
      const corner = `${axisX(index)},${toY(axes[index], value)}`;
      const [isFirst, isLast] = [index - 1, index + 1].map((beside) => (values[beside] ?? null) === null);
      return isFirst ? `M${corner}${isLast ? "m-8,0h16" : ""}` : `L${corner}`;
    });
    return corners.join("");
  }

  function drawLines() {
    const density = 2; // sharp in print and on fine screens
    Object.assign(canvas, { width: width * density, height: HEIGHT * density });
    const pen = canvas.getContext("2d");
    pen.scale(density, density);
    const passing = new Set(state.passing);
    const hidden = designRows.filter((row) => !passing.has(row));
    for (const [rows, colour] of [[hidden, palette.faint], [state.passing, palette.selected]]) {
      Object.assign(pen, { strokeStyle: colour, globalAlpha: clamp(3 / Math.sqrt(rows.length), 0.05, 0.6) });
      rows.forEach((row) => pen.stroke(new Path2D(path(row))));
    }
  }

  function drawOverlay() {
    overlay.setAttribute("viewBox", `0 0 ${width} ${HEIGHT}`);
    overlay.replaceChildren();
    if (data.baseline !== null) overlay.append(svg("path", { class: "baseline", d: path(data.baseline) }));
    overlay.append(...["halo", "chosen"].map((name) => svg("path", { class: name, d: path(state.selected) })));
    axes.forEach((axis, index) => {
      const x = axisX(index);
      overlay.append(svg("line", { class: "axis", x1: x, x2: x, y1: PAD, y2: HEIGHT - PAD }));
      const limits = state.limits.get(axis.column);
      if (limits) {
        const [bottom, top] = limits.map((value) => toY(axis, clamp(value, axis.low, axis.high)));
        const height = Math.max(bottom - top, 0) + 4;
        overlay.append(svg("rect", { class: "brush", x: x - 7, y: top - 2, width: 14, height }));
      }
      const side = axis === axes.at(-1) ? { x: x - 6, "text-anchor": "end" } : { x: x + 6 };
      axis.column.words?.forEach((word, value) => overlay.append(svg("text", { ...side, y: toY(axis, value) + 4 }, word)));
    });
  }

  function limitFields(axis) {
    const { column } = axis;
    if (column.words) {
      const options = column.words.map((word, index) => html("option", { value: index }, word));
      const change = () => (menu.value ? setLimits(column, +menu.value, +menu.value) : setLimits(column));
      const all = html("option", { value: "" }, "all");
      const menu = html("select", { "aria-label": `Filter ${column.label}`, change }, all, ...options);
      axis.show = (low, high) => (menu.value = Math.ceil(low) === Math.floor(high) ? Math.ceil(low) : "");
      return [menu, html("span")];
    }
    const read = (field) => (field.value === "" ? undefined : field.valueAsNumber);
    const change = () => setLimits(column, read(least), read(most));
    const [most, least] = [["Greatest", axis.high], ["Least", axis.low]].map(([word, end]) => {
      const label = `${word} ${column.label}`;
      return html("input", { type: "number", step: "any", placeholder: formatNumber(end), "aria-label": label, change });
    });
    axis.show = (...limits) =>
      [least, most].forEach((field, end) => (field.value = Number.isFinite(limits[end]) ? limits[end] : ""));
    return [most, least];
  }

  function nearestLine(x, y) {
    const left = clamp(Math.floor((x / width) * axes.length - 0.5), 0, Math.max(axes.length - 2, 0));
    const [from, to] = [axes[left], axes[left + 1] ?? axes[left]];
    const share = clamp((x / width) * axes.length - 0.5 - left, 0, 1);
    const gap = (row) =>
      Math.abs((1 - share) * toY(from, from.column.values[row]) + share * toY(to, to.column.values[row]) - y);
    return state.passing.reduce((best, row) => (gap(row) < gap(best) ? row : best), state.passing[0]);
  }

  function press(down) {
    const box = overlay.getBoundingClientRect();
    const [x, y] = [down.clientX - box.left, down.clientY - box.top];
    const axis = axes.find((_, index) => Math.abs(axisX(index) - x) < 16);
    let dragged = false;
    overlay.setPointerCapture(down.pointerId);
    overlay.onpointermove = (move) => {
      dragged ||= Math.abs(move.clientY - down.clientY) > 3;
      if (!axis || !dragged) return;
      // A drag to the end of the axis leaves that side open.
      const [low, high] = extent([y, move.clientY - box.top].map((end) => toValue(axis, end)));
      const limit = (value, open) => (open ? undefined : Number(value.toPrecision(6)));
      setLimits(axis.column, limit(low, low <= axis.low), limit(high, high >= axis.high));
    };
    overlay.onpointerup = overlay.onpointercancel = (up) => {
      overlay.onpointermove = null;
      if (!dragged && up.type === "pointerup") select(nearestLine(x, y));
    };
  }

  const fields = axes.map(limitFields);
  const titles = axes.map(({ column }) => html("div", { class: `title ${column.role}` }, ...headerOf(column)));
  node.style.setProperty("--axes", axes.length);
  node.append(
    ...titles,
    ...fields.map(([top]) => top),
    html("div", { class: "lines" }, canvas, overlay),
    ...fields.map(([, bottom]) => bottom),
  );
  overlay.addEventListener("pointerdown", press);
  byId("clear-filters").addEventListener("click", () => [...state.limits.keys()].forEach((c) => setLimits(c)));
  on("select", drawOverlay);
  on("filter", () => {
    axes.forEach((axis) => axis.show(...(state.limits.get(axis.column) ?? [])));
    byId("clear-filters").disabled = !state.limits.size;
    drawLines();
    drawOverlay();
  });
  new ResizeObserver(() => {
    width = node.querySelector(".lines").clientWidth;
    drawLines();
    drawOverlay();
  }).observe(node);
}
