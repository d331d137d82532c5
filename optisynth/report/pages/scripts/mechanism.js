// The selected mechanism beside the baseline, at one scale, moved through positions from the engine.

/** One design's scene: its frames as lists of [x, y], and the box around all of them. */
function loadScene({ scene, array, name, isBaseline }) {
  const [xs, ys] = [array(scene.x), array(scene.y)];
  const frames = Array.from({ length: scene.frames }, (_, frame) =>
    Array.from({ length: xs.length / scene.frames }, (_, point) =>
      [xs, ys].map((own) => own[point * scene.frames + frame]),
    ),
  );
  const bodies = loadBodies(scene, array);
  const [[left, right], [bottom, top]] = bodies ? bodiesExtent(bodies, frames) : [extent(xs), extent(ys)];
  // Bodies take the place of the bars, and leave a dot at each centre.
  const shapes = !bodies
    ? scene.shapes
    : scene.shapes
        .filter(({ points }) => points.length === 1)
        .map((shape) => (shape.kind === "path" ? shape : { ...shape, kind: "spot" }));
  const readings = scene.readings.map((reading) => ({ ...reading, values: array(reading.values) }));
  const seconds = scene.seconds === undefined ? null : array(scene.seconds)[0]; // a servo's cycle, in real time
  return {
    ...scene,
    seconds,
    name,
    role: isBaseline ? "baseline" : "chosen",
    frames,
    readings,
    bodies,
    shapes,
    left,
    right,
    bottom,
    top,
  };
}

function readingAt({ values, unit, name, turns }, position) {
  const [before, after, share] = neighbours(values, position);
  if (before === null || after === null) return `${name} –`;
  const value = before + share * (after - before);
  const [low, high] = extent(values);
  const decimals = clamp(3 - Math.floor(Math.log10(high - low || 1)), 0, 6);
  const shown = turns ? ((value % turns) + turns) % turns : value;
  return `${name} ${shown.toFixed(decimals).replace("-", "−")} ${unit}`;
}

/** Put each pin's name on a side where it covers no other name, no pin, and as little of the links as it can. */
function placeLabels(labels, bars) {
  const spots = labels.flatMap(({ at: [x, y], kind }) =>
    kind === "pivot"
      ? [
          [x, y],
          [x - 8, y + 11],
          [x + 8, y + 11],
        ]
      : [[x, y]],
  );
  const along = bars.flatMap(([from, to]) => {
    const count = Math.ceil(Math.hypot(to[0] - from[0], to[1] - from[1]) / 6);
    return Array.from({ length: count }, (_, step) =>
      from.map((start, axis) => start + ((to[axis] - start) * step) / count),
    );
  });
  const placed = [];
  for (const label of labels) {
    const half = 4.2 * label.text.textContent.length + 1;
    const options = [1, 2, 3].flatMap((far) =>
      [-45, -135, 0, 180, -90, 45, 135, 90].map((degrees, rank) => {
        const angle = (degrees * Math.PI) / 180;
        const [dx, dy] = [Math.cos(angle) * (half + 9 * far), Math.sin(angle) * (6 + 9 * far)];
        const [x, y] = [label.at[0] + dx, label.at[1] + dy];
        const covered = (points, gap) =>
          points.filter((point) => Math.abs(point[0] - x) < half + gap && Math.abs(point[1] - y) < 7 + gap).length;
        const clashes = placed.filter(
          (other) => Math.abs(other.x - x) < half + other.half + 2 && Math.abs(other.y - y) < 15,
        ).length;
        // A name keeps its side while it can, or it would flicker as the crank turns.
        const habit = label.side === `${far} ${rank}` ? 2 : 0;
        return {
          x,
          y,
          dx,
          dy,
          half,
          side: `${far} ${rank}`,
          cost: 1000 * clashes + 50 * covered(spots, 4) + 2 * covered(along, 1) + 5 * far + 0.1 * rank - habit,
        };
      }),
    );
    const best = options.reduce((one, other) => (other.cost < one.cost ? other : one));
    label.side = best.side;
    fill(label.text, { x: best.dx, y: best.dy + 4 }, []);
    placed.push(best);
  }
}

/** Add a scene's shapes to a group, and return the function that moves them to a position. */
function buildScene(group, scene, scale, toScreen, sideAt) {
  const moveBodies = scene.bodies && buildBodies(group, scene.bodies, scale, toScreen, sideAt);
  const outline = (points) => points.map((point) => point.join(",")).join(" ");
  const labels = [];
  const movers = scene.shapes.map(({ kind, points, name }) => {
    const add = (tag, attributes = {}) => group.appendChild(svg(tag, { class: kind, ...attributes }));
    if (kind === "path") {
      add("polyline", { points: outline(scene.frames.map((frame) => toScreen(frame[points[0]]))) });
      return () => {};
    }
    if (points.length > 1) {
      const shape = add(points.length > 2 ? "polygon" : "polyline");
      return (frame) => shape.setAttribute("points", outline(points.map((index) => frame[index])));
    }
    const [marker, label] = [add("g"), { kind, text: svg("text", { class: "name" }, name) }];
    if (kind === "pivot") marker.append(svg("path", { d: "M0,0L-8,13H8ZM-12,13H12" }));
    marker.append(svg("circle", { r: kind === "spot" ? 2.5 : 4 }), label.text);
    labels.push(label);
    return (frame) => marker.setAttribute("transform", `translate(${(label.at = frame[points[0]])})`);
  });
  const edges = scene.shapes
    .filter(({ points }) => points.length > 1)
    .flatMap(({ points }) => points.map((point, at) => [point, points.at(at - 1)]));
  return (position) => {
    const [before, after, share] = neighbours(scene.frames, position);
    const between = before.map((point, index) =>
      point.map((value, axis) => value + share * (after[index][axis] - value)),
    );
    const frame = between.map(toScreen);
    moveBodies?.(between, position);
    movers.forEach((move) => move(frame));
    placeLabels(
      labels,
      edges.map((edge) => edge.map((index) => frame[index])),
    );
  };
}

function scaleBar(scale, unit, height) {
  const decade = 10 ** Math.floor(Math.log10(90 / scale));
  const length = Number(([5, 2, 1].find((n) => n * decade * scale <= 90) * decade).toPrecision(1));
  const bar = svg("path", { d: `M0,-4V0H${length * scale}V-4` });
  const text = svg("text", { x: length * scale + 6, y: 1 }, `${length} ${unit}`);
  return svg("g", { class: "scale", transform: `translate(6,${height - 6})` }, bar, text);
}

function startMechanism(node, view) {
  const [PAD, SECONDS_A_CYCLE] = [24, 4];
  const [slider, toggle] = [byId("position"), byId("play")];
  let [scenes, movers, request] = [[], [], null];

  function build() {
    const { clientWidth: width, clientHeight: height } = node.parentNode;
    scenes = view.details.filter((detail) => detail.scene).map(loadScene);
    node.replaceChildren();
    movers = [];
    if (!scenes.length) return byId("readings").replaceChildren();
    const [bottom, top] = extent(scenes.flatMap((scene) => [scene.bottom, scene.top]));
    // Only the first design has a side view, or two of them would leave little room for either.
    const side = 2 * (scenes[0].bodies?.reach ?? 0);
    const views = scenes.length + (side ? 1 : 0);
    const widths = scenes.reduce((sum, scene) => sum + scene.right - scene.left, side);
    const scale = Math.min(
      (width - (side ? PAD / 2 : 2 * PAD) * views) / widths,
      (height - 2 * PAD - 8) / (top - bottom),
    );
    const margin = (width - widths * scale) / views / 2;
    let edge = 0;
    movers = scenes.map((scene, place) => {
      const start = edge + margin;
      edge = start + (scene.right - scene.left) * scale + margin;
      const group = node.appendChild(svg("g", { class: scene.role }));
      const middle = (top + bottom) / 2;
      const sideAt = side && !place ? edge + margin + (side * scale) / 2 : null;
      if (sideAt !== null) {
        edge += side * scale + 2 * margin;
        group.append(svg("text", { class: "view", x: sideAt, y: 12 }, "from the side"));
      }
      if (scene.bodies && scenes.length > 1)
        group.append(
          svg("text", { class: "view", x: start + ((scene.right - scene.left) * scale) / 2, y: 12 }, scene.name),
        );
      return buildScene(
        group,
        scene,
        scale,
        ([x, y]) => [start + (x - scene.left) * scale, height / 2 - 6 - (y - middle) * scale],
        sideAt,
      );
    });
    node.append(scaleBar(scale, scenes[0].unit, height));
    byId("position-name").textContent = scenes[0].slider;
    move();
  }

  function move() {
    const position = slider.valueAsNumber / slider.max;
    movers.forEach((mover) => mover(position));
    const lines = scenes.map((scene) => {
      const name = html("b", { class: scene.role }, scene.name);
      return html(
        "div",
        {},
        view.rows.length > 1 || scenes.length > 1 ? name : null,
        ` ${scene.readings.map((reading) => readingAt(reading, position)).join(" · ")}`,
      );
    });
    byId("readings").replaceChildren(...lines, ...(scenes[0].bodies ? [bodiesKey(scenes[0].bodies)] : []));
    byId("position-value").textContent = scenes[0].isTurn ? `${slider.value}°` : `${Math.round(100 * position)} %`;
  }

  function play(playing) {
    cancelAnimationFrame(request);
    request = null;
    toggle.textContent = playing ? "Pause" : "Play";
    if (!playing) return;
    const [from, start] = [slider.valueAsNumber, performance.now()];
    const step = () => {
      if (!node.isConnected) return;
      slider.value =
        (from + ((performance.now() - start) / 1000 / (scenes[0]?.seconds || SECONDS_A_CYCLE)) * slider.max) %
        slider.max;
      move();
      request = requestAnimationFrame(step);
    };
    step();
  }

  toggle.addEventListener("click", () => play(request === null));
  slider.addEventListener("input", () => {
    play(false);
    move();
  });
  view.on("detail", () => keepDrawn(node.parentNode, build));
}
