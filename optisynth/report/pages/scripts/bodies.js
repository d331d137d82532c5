// The sized parts of a design, from the front and from the side. pages/bodies.py says how they are packed.

/** A design's bodies, the angles of its links, and the anchor of each link among the scene's points; or null. */
function loadBodies(scene, array) {
  if (!scene.bodies) return null;
  const { links, anchors, kinds, colours } = scene.bodies;
  const [form, sizes] = [array(scene.bodies.form).map(Math.round), array(scene.bodies.sizes)];
  const list = [];
  while (form[3]) {
    const [link, kind, colour, metal, holes] = form.splice(0, 5);
    const slabs = form.splice(0, metal + holes).map((corners) => {
      const [radius, inner, outer] = sizes.splice(0, 3);
      return {
        radius,
        inner,
        outer,
        isPin: !corners,
        corners: Array.from({ length: corners || 1 }, () => sizes.splice(0, 2)),
      };
    });
    list.push({
      link,
      kind: kinds[kind],
      colour: colours[colour],
      metal: slabs.slice(0, metal),
      holes: slabs.slice(metal),
    });
  }
  if (!list.length) return null;
  const all = array(scene.bodies.angles);
  const angles = links.map((_, link) => all.slice(link * scene.frames, (link + 1) * scene.frames));
  const points = anchors.map(
    (name) => scene.shapes.find((shape) => shape.name === name && shape.points.length === 1).points[0],
  );
  const reach = Math.max(...list.flatMap(({ metal }) => metal.map((slab) => slab.outer)));
  return { list, links, angles, points, reach, collides: list.some(({ colour }) => colour === colours[0]) };
}

/** The x and the y between which a slab lies, when its link's anchor is at a point and it has turned by an angle. */
function slabExtent({ corners, radius }, [x, y], angle) {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const [xs, ys] = [corners.map(([u, v]) => x + u * cos - v * sin), corners.map(([u, v]) => y + u * sin + v * cos)];
  return [xs, ys].map((own) => [Math.min(...own) - radius, Math.max(...own) + radius]);
}

/** The same of all bodies over all frames. */
function bodiesExtent({ list, angles, points }, frames) {
  const boxes = frames.flatMap((frame, at) =>
    list.flatMap(({ link, metal }) => metal.map((slab) => slabExtent(slab, frame[points[link]], angles[link][at]))),
  );
  return [0, 1].map((axis) => extent(boxes.flatMap((box) => box[axis])));
}

/** A slab is its polygon under a round pen as wide as itself, so its edge is true lines and arcs. */
function slabShape({ corners, radius }, scale, colour, wider = 0) {
  const d = `M${corners.map(([x, y]) => `${x * scale},${-y * scale}`).join("L")}Z`;
  return svg("path", {
    d,
    style: `fill: ${colour}; stroke: ${colour}`,
    "stroke-width": Math.max(2 * radius * scale + wider, 0),
  });
}

const tintOf = (colour) => `color-mix(in srgb, ${colour} 30%, white)`;

function frontView({ kind, colour, metal, holes }, scale) {
  if (kind === "space") {
    const points = metal[0].corners.map(([x, y]) => `${x * scale},${-y * scale}`).join(" ");
    return svg("g", {}, svg("polygon", { class: "outside", points, fill: "none", stroke: colour }));
  }
  if (kind === "bush") {
    const [[{ corners, radius }], [bore]] = [metal, holes];
    const ring = { cx: corners[0][0] * scale, cy: -corners[0][1] * scale, r: ((radius + bore.radius) * scale) / 2 };
    return svg(
      "g",
      {},
      svg("circle", {
        ...ring,
        style: `fill: none; stroke: ${colour}; stroke-width: ${Math.max((radius - bore.radius) * scale, 1)}`,
      }),
    );
  }
  const tint = tintOf(colour);
  const coats = (slabs, inside) => [
    ...slabs.map((slab) => slabShape(slab, scale, colour, 1.2)),
    ...slabs.map((slab) => slabShape(slab, scale, inside, -1.2)),
  ];
  // Crank pins and eccentrics stand out from their plates.
  const pins = metal.filter((slab) => slab.isPin && kind !== "pin").flatMap((slab) => coats([slab], tint));
  return svg(
    "g",
    { class: "body", opacity: kind === "link" || kind === "shaft" ? 0.8 : 1 },
    ...coats(metal, tint),
    ...pins,
    ...coats(holes, "white"),
  );
}

/** Draw the bodies, and their side view around the screen's x `middle` unless that is null. Returns their mover. */
function buildBodies(group, { list, angles, points, reach }, scale, toScreen, middle) {
  const fronts = list.map((body) => group.appendChild(frontView(body, scale)));
  const seen = middle === null ? [] : list.filter(({ kind }) => kind !== "bush");
  const sides = seen.flatMap(({ link, kind, colour, metal }) =>
    metal.map((slab) => {
      const { inner, outer, isPin } = slab;
      const spans =
        inner < reach / 100
          ? [[-outer, outer]]
          : [
              [inner, outer],
              [-outer, -inner],
            ];
      const look =
        kind === "space"
          ? { class: "outside", fill: "none" }
          : isPin
            ? { fill: colour, "fill-opacity": 0.25 }
            : { style: `fill: ${tintOf(colour)}` };
      const boxes = spans.map(([from, to]) =>
        svg("rect", { ...look, stroke: colour, x: middle + from * scale, width: Math.max(to - from, 0) * scale }),
      );
      return { link, slab, boxes };
    }),
  );
  const side = group.appendChild(svg("g", { class: "side" }));
  return (frame, position) => {
    const turned = angles.map((own) => {
      const [before, after, share] = neighbours(own, position);
      return before + share * (after - before);
    });
    list.forEach(({ link }, at) =>
      fronts[at].setAttribute(
        "transform",
        `translate(${toScreen(frame[points[link]])}) rotate(${(-turned[link] * 180) / Math.PI})`,
      ),
    );
    for (const own of sides) {
      const [[left, right], [low, high]] = slabExtent(own.slab, frame[points[own.link]], turned[own.link]);
      own.boxes.forEach((box) => fill(box, { y: toScreen([0, high])[1], height: Math.max(high - low, 0) * scale }, []));
      own.nearness = own.slab.corners.length > 1 ? (left + right) / 2 : right;
    }
    // Seen from the right, the nearer hides the farther. Pins show through all, as in a section.
    sides.sort((one, other) => one.slab.isPin - other.slab.isPin || one.nearness - other.nearness);
    side.replaceChildren(...sides.flatMap(({ boxes }) => boxes));
  };
}

/** Which colour is which link. */
function bodiesKey({ list, links, collides }) {
  const named = list.filter(({ kind }) => ["shaft", "link", "ram"].includes(kind));
  const entries = named.map(({ link, colour }) =>
    html("span", {}, html("i", { style: `background: ${colour}` }), links[link]),
  );
  return html("div", { class: "key" }, ...entries, collides && html("b", {}, "The red parts collide."));
}
