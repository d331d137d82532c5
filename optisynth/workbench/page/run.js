// A run, finished or growing, and several runs compared. The report's views show both.

const POLL_MILLISECONDS = 700;
const warningLines = (lines) => lines.map((line) => html("p", { class: "warning" }, line));

function timeLeft({ state, share, seconds }) {
  if (state !== "running" || !share || seconds < 5) return "";
  const left = (seconds * (1 - share)) / share;
  return ` · about ${left < 90 ? `${Math.ceil(left / 5) * 5} s` : `${Math.round(left / 60)} min`} to go`;
}

/** A design's curves and drawing, from the run that holds it. */
async function fetchDetail(path, design) {
  const { details, ...more } = await call("detail", { path, design });
  const detail = await detailIn(details, design);
  return detail && { ...detail, ...more };
}

/** A promise that is kept only if the reader has not left a screen by then. */
const whileShowing = (own, work) => work.then((result) => (screen === own ? result : new Promise(() => {})));

async function showRun(parts) {
  const path = parts.get("run");
  let progress = await call("progress", { path });
  const own = mount("run");
  const fetched = new Map();
  const view = new View((id) => {
    if (fetched.size > 200) fetched.clear();
    if (!fetched.has(id))
      fetched.set(
        id,
        fetchDetail(path, id).catch((error) => fetched.delete(id) && toast(error.message, true)),
      );
    return whileShowing(own, fetched.get(id));
  });
  let [shownAt, sheetOf, turn, isWatching] = [null, null, 0, false];
  keepInAddress(view);
  startParts(view);
  const metrics = new Set(view.limits.keys());

  async function fetchFront() {
    const mine = ++turn;
    shownAt = `${progress.evaluations} ${progress.state}`;
    const designs = [view.wanted, ...view.kept].filter((id) => /^\d{1,15}$/.test(id)).map(Number);
    const { data, summary, outcome, warnings } = await call("front", { path, metrics: [...metrics], designs });
    if (screen !== own || mine !== turn) return;
    byId("remarks").replaceChildren(...warningLines([progress.complaint, ...warnings].filter(Boolean)));
    const paragraph = ({ title, text, points }) =>
      html(
        "div",
        {},
        html("h2", {}, title),
        html("p", {}, text),
        html("ul", {}, ...points.map((point) => html("li", {}, point))),
      );
    byId("summary").replaceChildren(...summary.map(paragraph));
    [byId("results").hidden, byId("no-front").hidden] = [!data, Boolean(data)];
    if (!data) {
      if (progress.evaluations) byId("no-front").textContent = `${outcome.text} ${outcome.points.join(", ")}`;
      return;
    }
    byId("requirements").classList.toggle("of-selected", data.requirements.length > 0);
    byId("requirements").hidden = !data.requirements.length;
    await view.show(data);
  }

  view.fetchColumn = (name) => {
    metrics.add(name);
    return busy("Computing it for the whole front…", fetchFront());
  };
  view.on("select", () => (byId("off-front").hidden = !view.data.offFront.includes(view.data.ids[view.selected])));
  const downloads = html("div");
  view.on("select", () => {
    // Until its own arrives, a design has no sheet: the last one's would be taken for it.
    if (sheetOf !== view.data.ids[view.selected]) byId("sheet").classList.add("outdated");
  });
  view.on("detail", () => {
    sheetOf = view.data.ids[view.selected];
    byId("sheet").classList.remove("outdated");
    byId("sheet").innerHTML = view.details[0]?.sheet ?? ""; // the server has escaped it
    const offers = view.details[0]?.downloads ?? [];
    if (downloads.offered === JSON.stringify(offers)) return; // an open menu stays open while the front grows
    downloads.offered = JSON.stringify(offers);
    downloads.replaceChildren(
      offers.length ? downloadMenu(offers, () => ({ path, design: view.data.ids[view.selected] })) : "",
    );
  });
  const study = parts.get("of") ?? progress.study;
  fill(byId("actions"), {}, [study && html("a", { href: addressOf({ study }) }, "Edit the study"), downloads]);

  function drawProgress() {
    const { name, state, share, evaluations, feasible, front, budget, mayStop } = progress;
    setPlace(name, `${path} · seed ${progress.seed}`);
    Object.assign(byId("state"), { textContent: STATES[state], className: `tag state-${state}` });
    if (share === null || (state === "running" && !evaluations)) byId("share").removeAttribute("value");
    else byId("share").value = share;
    byId("counts").textContent =
      `${grouped(evaluations)}${budget ? ` of ${grouped(budget)}` : ""} designs tried · ${grouped(feasible)} feasible · ${grouped(front)} on the front${timeLeft(progress)}`;
    const controls = byId("run-controls");
    if (controls.state === `${state} ${mayStop}`) return;
    controls.state = `${state} ${mayStop}`;
    const order =
      (verb, words, more = () => ({})) =>
      async ({ target }) => {
        target.disabled = true;
        progress = await busy(words, call(verb, { path, ...more() })).finally(
          () => (target.disabled = verb === "stop"),
        );
        watch();
      };
    const more = html("input", {
      type: "number",
      min: 1,
      step: 1,
      value: budget ?? evaluations,
      "aria-label": "Further designs to try",
    });
    const extend = [
      button(
        "Extend by",
        order("extend", "Starting the search…", () => ({
          evaluations: progress.evaluations + Math.max(Math.round(more.valueAsNumber) || 1, 1),
        })),
      ),
      more,
      "designs",
    ];
    const running = mayStop
      ? button("Stop", order("stop", "Stopping…"))
      : html("span", { class: "note" }, "Stop it where it was started.");
    controls.replaceChildren(
      ...(state === "running"
        ? [running]
        : state === "finished"
          ? extend
          : [button("Go on", order("extend", "Starting the search…"), { class: "primary" })]),
    );
  }

  /** Follow the run. A large front is fetched less often, so that the page stays quick. */
  async function watch(first = () => {}) {
    if (isWatching) return;
    isWatching = true;
    try {
      while (screen === own) {
        drawProgress();
        const began = performance.now();
        if (shownAt !== `${progress.evaluations} ${progress.state}`) await fetchFront();
        first();
        if (progress.state !== "running") break;
        await new Promise((resolve) =>
          setTimeout(resolve, Math.max(POLL_MILLISECONDS, 2 * (performance.now() - began))),
        );
        progress = await call("progress", { path });
      }
    } finally {
      isWatching = false;
      first();
    }
  }

  byId("pick").addEventListener("click", async () => {
    const steps = byId("round")
      .value.split(/;|,(?!\d)/)
      .map((step) => step.trim())
      .filter(Boolean);
    const picked = await busy(
      steps.length ? "Rounding…" : "Writing the study…",
      call("pick", { path, design: view.data.ids[view.selected], steps }),
    );
    toast(
      [`Written as ${picked.path}. On the command line: ${picked.command}`, ...picked.warnings.map(capitalised)].join(
        "\n",
      ),
      picked.warnings.length > 0,
    );
    sessionStorage.setItem("edited pane", "dimensions-pane");
    location.hash = addressOf({ study: picked.path });
  });
  own.onReturn = async () => {
    progress = await call("progress", { path });
    await watch();
  };
  await busy("Reading the run…", new Promise((resolve) => watch(resolve)));
}

async function showComparison(parts) {
  const { data, origins, owners, findings, warnings } = await busy(
    "Reading the runs…",
    call("compare", { paths: parts.getAll("compare") }),
  );
  const own = mount("compare");
  const view = new View((id) => whileShowing(own, fetchDetail(...origins[data.ids.indexOf(id)])));
  setPlace("Runs compared", parts.getAll("compare").join(", "));
  byId("remarks").replaceChildren(...warningLines(warnings));
  const line = (cells, tag) =>
    html(
      "tr",
      {},
      ...cells.map((cell, place) => html(place ? tag : "th", {}, tag === "th" ? capitalised(cell) : cell)),
    );
  byId("owners").append(
    html(
      "table",
      {},
      html("thead", {}, line(owners.header, "th")),
      html("tbody", {}, ...owners.rows.map((row) => line(row, "td"))),
    ),
  );
  byId("findings").textContent = findings.join(" ");
  keepInAddress(view);
  startParts(view);
  await view.show({ ...data, links: origins.map(([run, design]) => addressOf({ run, design })) });
}
