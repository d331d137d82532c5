// The selected mechanism beside the baseline, at one scale, moved through positions from the engine.

/** One design's scene: its frames as lists of [x, y], and the box around all of them. */
function loadScene(detail) {
  const { scene, design } = detail;
  const [xs, ys] = [unpack(scene.x, design), unpack(scene.y, design)];
  const count = xs.length / scene.frames;
  const frames = Array.from({ length: scene.frames }, (_, frame) =>
    Array.from({ length: count }, (_, point) => [xs[frame * count + point], ys[frame * count + point]]),
  );
  const [[left, right], [bottom, top]] = [extent(xs), extent(ys)];
  const readings = scene.readings.map((reading) => ({ ...reading, values: unpack(reading.values, design) }));
  return { ...scene, row: detail.row, frames, readings, left, right, bottom, top };
}

/** The two neighbours of a position from 0 to 1 in a list, and the share of the second. */
function neighbours(list, position) {
  const place = position * (list.length - 1);
  const index = Math.min(Math.floor(place), list.length - 2);
  return [list[index], list[index + 1], place - index];
}

function readingAt({ values, unit, name, turns }, position) {
  const [before, after, share] = neighbours(values, position);
  const value = before + share * (after - before);
  const [low, high] = extent(values);
  const decimals = clamp(3 - Math.floor(Math.log10(high - low || 1)), 0, 6);
  const shown = turns ? ((value % turns) + turns) % turns : value;
  return `${name} ${shown.toFixed(decimals).replace("-", "−")} ${unit}`;
}

/** Add a scene's shapes to a group, and return the function that moves them to a position. */
function buildScene(group, scene, toScreen) {
  const outline = (points) => points.map((point) => toScreen(point).join(",")).join(" ");
  const movers = scene.shapes.map(({ kind, points, name }) => {
    const add = (tag, attributes = {}) => group.appendChild(svg(tag, { class: kind, ...attributes }));
    if (kind === "path") {
      add("polyline", { points: outline(scene.frames.map((frame) => frame[points[0]])) });
      return () => {};
    }
    if (points.length > 1) {
      const shape = add(points.length > 2 ? "polygon" : "polyline");
      return (frame) => shape.setAttribute("points", outline(points.map((index) => frame[index])));
    }
    const marker = add("g");
    if (kind === "pivot") marker.append(svg("path", { d: "M0,0L-8,13H8ZM-12,13H12" }));
    marker.append(svg("circle", { r: kind === "spot" ? 2.5 : 4 }), svg("text", { x: 8, y: -7 }, name));
    return (frame) => marker.setAttribute("transform", `translate(${toScreen(frame[points[0]])})`);
  });
  return (position) => {
    const [before, after, share] = neighbours(scene.frames, position);
    const frame = before.map((point, index) => point.map((value, axis) => value + share * (after[index][axis] - value)));
    movers.forEach((move) => move(frame));
  };
}

function scaleBar(scale, unit, height) {
  const decade = 10 ** Math.floor(Math.log10(90 / scale));
  const length = Number(([5, 2, 1].find((n) => n * decade * scale <= 90) * decade).toPrecision(1));
  const bar = svg("path", { d: `M0,-4V0H${length * scale}V-4` });
  const text = svg("text", { x: length * scale + 6, y: 1 }, `${length} ${unit}`);
  return svg("g", { class: "scale", transform: `translate(6,${height - 6})` }, bar, text);
}

function startMechanism(node) {
  const { width: WIDTH, height: HEIGHT } = node.viewBox.baseVal;
  const [PAD, SECONDS_A_CYCLE] = [24, 4];
  const [slider, button] = [byId("position"), byId("play")];
  let [scenes, movers, request] = [[], [], null];

  function build() {
    scenes = [shownRow(), data.baseline].map(detailOf).filter(Boolean).map(loadScene);
    node.replaceChildren();
    movers = [];
    if (!scenes.length) return byId("readings").replaceChildren();
    const [bottom, top] = extent(scenes.flatMap((scene) => [scene.bottom, scene.top]));
    const widths = scenes.reduce((sum, scene) => sum + scene.right - scene.left, 0);
    const scale = Math.min((WIDTH - 2 * PAD * scenes.length) / widths, (HEIGHT - 2 * PAD - 8) / (top - bottom));
    const margin = (WIDTH - widths * scale) / scenes.length / 2;
    let edge = 0;
    movers = scenes.map((scene) => {
      const start = edge + margin;
      edge = start + (scene.right - scene.left) * scale + margin;
      const group = node.appendChild(svg("g", { class: scene.row === data.baseline ? "baseline" : "chosen" }));
      const middle = (top + bottom) / 2;
      return buildScene(group, scene, ([x, y]) => [start + (x - scene.left) * scale, HEIGHT / 2 - 6 - (y - middle) * scale]);
    });
    node.append(scaleBar(scale, scenes[0].unit, HEIGHT));
    byId("position-name").textContent = scenes[0].slider;
    move();
  }

  function move() {
    const position = slider.valueAsNumber / slider.max;
    movers.forEach((mover) => mover(position));
    const lines = scenes.map((scene) => {
      const name = html("b", { class: scene.row === data.baseline ? "baseline" : "chosen" }, designName(scene.row));
      return html("div", {}, designRows.length > 1 || scenes.length > 1 ? name : null, ` ${scene.readings.map((reading) => readingAt(reading, position)).join(" · ")}`);
    });
    byId("readings").replaceChildren(...lines);
    byId("position-value").textContent = scenes[0].closes ? `${Math.round(100 * position)} %` : `${slider.value}°`;
  }

  function play(playing) {
    cancelAnimationFrame(request);
    request = null;
    button.textContent = playing ? "Pause" : "Play";
    if (!playing) return;
    const [from, start] = [slider.valueAsNumber, performance.now()];
    const step = () => {
      slider.value = (from + ((performance.now() - start) / 1000 / SECONDS_A_CYCLE) * slider.max) % slider.max;
      move();
      request = requestAnimationFrame(step);
    };
    step();
  }

  button.addEventListener("click", () => play(request === null));
  slider.addEventListener("input", () => {
    play(false);
    move();
  });
  on("select", build);
  build();
}
