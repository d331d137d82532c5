// The engine's answer for the design in hand, in the report's views, beside the design as it is saved.

/** A dial of the crank's angle: the arcs through which it cannot turn, and a hand at the fault. */
function faultDial({ angle, blocked }) {
  const at = (degrees, radius) =>
    `${radius * Math.cos((degrees * Math.PI) / 180)},${-radius * Math.sin((degrees * Math.PI) / 180)}`;
  const arcs = svg("path", {
    class: "blocked",
    d: blocked.map((degrees) => `M${at(degrees - 0.7, 22)}L${at(degrees + 0.7, 22)}`).join(""),
  });
  const hand = svg("path", { class: "hand", d: `M0,0L${at(angle, 22)}` });
  return svg(
    "svg",
    { viewBox: "-27 -27 54 54", width: 54, height: 54, role: "img", "aria-label": "The crank angles at fault" },
    svg("circle", { r: 22 }),
    arcs,
    hand,
  );
}

/** A design's table with a second row for the saved one. */
function withSaved(design, saved) {
  const twin = (list, { name, unit }) => list.find((other) => other.name === name && other.unit === unit);
  const extended = (own, other, keys) => ({
    ...own,
    ...Object.fromEntries(keys.map((key) => [key, [own[key][0], other?.[key][0] ?? null]])),
  });
  return {
    ...design,
    ids: [0, 1],
    names: [design.names[0], "As saved"],
    baseline: 1,
    columns: design.columns.map((column) => extended(column, twin(saved.columns, column), ["values"])),
    requirements: design.requirements.map((line) =>
      extended(line, twin(saved.requirements, line), ["values", "margins", "verdicts"]),
    ),
  };
}

/** Start the panel, and return the function that shows a design in it. */
function startDesign() {
  let [shown, reference, positionBefore] = [null, null, null];
  const view = new View(async (id) => {
    const detail = await detailIn((id ? reference : shown).details, 0);
    return id && detail ? { ...detail, scene: null } : detail; // the drawing keeps its place and its size
  });
  startParts(view);
  startTabs(document.querySelector("#design .tabs"), "shown pane");

  return async (design, saved) => {
    const { fault } = design;
    // A jam is first shown where it sticks. The reader's own position comes back afterwards.
    const [slider, isJammed] = [byId("position"), fault?.blocked.length > 0];
    if (isJammed && positionBefore === null) [positionBefore, slider.value] = [slider.value, slider.max];
    if (!isJammed && positionBefore !== null) [positionBefore, slider.value] = [null, positionBefore];
    [shown, reference] = [design, saved];
    byId("design").classList.toggle("failing", Boolean(fault));
    byId("fault").hidden = !fault;
    if (fault)
      byId("fault").replaceChildren(
        fault.angle === null ? "" : faultDial(fault),
        html("div", {}, html("b", {}, `${fault.status}. `), fault.why),
      );
    const isMet = ({ verdicts }) => ["met", "at limit"].includes(pageData.verdicts[verdicts[0]]);
    const missed = design.requirements.filter((line) => !isMet(line));
    const verdict = design.requirements.length
      ? { Requirements: missed.length ? `${missed.length} missed` : "All met" }
      : {};
    const tiles = Object.entries({ ...design.headlines, ...verdict }).map(([name, figure]) =>
      html("div", {}, html("dt", { title: name }, name), html("dd", {}, figure)),
    );
    if (design.requirements.length) tiles.at(-1).lastChild.style.color = missed.length ? "var(--alarm)" : "var(--good)";
    byId("tiles").replaceChildren(...tiles);
    const none = fault
      ? "Requirements are judged once the design works."
      : "There are no requirements yet. Add them under Goals.";
    byId("no-margins").textContent = design.requirements.length ? "" : none;
    byId("cautions").textContent = design.cautions.join(" ");
    document.querySelector("#drawing-card .controls").hidden = !design.details.length;
    byId("margins").parentNode.hidden = !design.requirements.length;
    // The server has escaped this, as it does for the printed sheet.
    byId("sheet-pane").innerHTML = design.sheet ?? "";
    const ordered = {
      ...design,
      requirements: [...missed, ...design.requirements.filter(isMet)],
    };
    await view.show(saved && !saved.fault ? withSaved(ordered, saved) : ordered);
  };
}
