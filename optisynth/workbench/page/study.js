// A study on the bench. Its text is the only state: each edit changes the text, and all else is read from it.

/** A study's text, what is on the disk, and the way back. Unsaved text outlasts a reload. */
class Draft {
  undone = [];

  constructor(path, file) {
    const kept = JSON.parse(sessionStorage.getItem(`draft ${path}`));
    Object.assign(this, { path, saved: file.text, stamp: file.stamp, text: file.text }, kept);
  }

  get isChanged() {
    return this.text !== this.saved;
  }

  set(changes) {
    const { path, text, saved, stamp } = Object.assign(this, changes);
    if (this.isChanged) sessionStorage.setItem(`draft ${path}`, JSON.stringify({ text, saved, stamp }));
    else sessionStorage.removeItem(`draft ${path}`);
  }

  /** Write it, after asking if the file has changed meanwhile. Tell whether the two now agree. */
  async save() {
    const { path, text } = this;
    for (let { stamp } = this; ;) {
      const { conflict, stamp: now } = await call("save", { path, text, stamp });
      if (!conflict) return this.set({ saved: text, stamp: now }) ?? true;
      const lines = conflict.changes.map((line) =>
        html("div", { class: { "-": "theirs", "+": "mine" }[line[0]] }, line.startsWith("@@") ? "⋯" : line),
      );
      const body = [
        html(
          "p",
          {},
          `${path} has changed on the disk since you opened it. The lines marked − are only on the disk, and those marked + only here.`,
        ),
        html("pre", {}, ...lines),
      ];
      const answer = await ask("The file has changed", body, ["Cancel", "Take the disk's", "Replace it with mine"]);
      if (answer === "Take the disk's") {
        this.undone.push(this.text);
        this.set({ text: conflict.text, saved: conflict.text, stamp: conflict.stamp });
      }
      if (answer !== "Replace it with mine") return false;
      stamp = conflict.stamp;
    }
  }
}

window.addEventListener("beforeunload", (event) => screen.draft?.isChanged && event.preventDefault());

async function showStudy(parts) {
  const path = parts.get("study");
  const [file, { run: latest }] = await Promise.all([call("load", { path }), call("latest_run", { path })]);
  const draft = new Draft(path, file);
  const own = Object.assign(mount("study"), { draft });
  const [showDesign, fields] = [startDesign(), new Fields(change, path.split("/").slice(0, -1).join("/"))];
  const widen = (pane) => (byId("editor").parentNode.dataset.pane = pane);
  const showPane = startTabs(document.querySelector("#editor .tabs"), "edited pane", widen);
  const finder = html("input", {
    type: "search",
    id: "find-metric",
    placeholder: "Find a metric: torque, dwell, energy…",
    "aria-label": "Find a metric",
    "data-spot": "finder",
  });
  let [found, saved, metrics, type] = [{ mistakes: [] }, null, [], ""];
  let [queue, waiting, moved, isMoving, isHeld] = [Promise.resolve(), 0, {}, false, false];
  let timer = null; // runs while the reader is typing in the text

  /** Edits take turns, since each applies to the text that the last one left. */
  function change(edits, text = null) {
    waiting++;
    const work = queue.then(async () => {
      if (text !== null && text !== draft.text) remember(text);
      const before = draft.text;
      const read = await call("read", { path, text: before, edits, type }).finally(() => waiting--);
      if (read.text !== draft.text) remember(read.text);
      if (!draft.isChanged) saved = read.design ?? null;
      [found, metrics] = [read, read.metrics ?? metrics];
      if (screen === own && !waiting) await draw();
    });
    queue = work.catch(() => {});
    return busy("Reading the study…", work);
  }

  function remember(text) {
    draft.undone.push(draft.text);
    draft.set({ text });
  }

  /** Only the latest position is asked for, however fast the slider moves. */
  async function move(name, value) {
    moved = { ...moved, [name]: value };
    if (isMoving) return;
    isMoving = true;
    try {
      for (let asked = null; asked !== moved && Object.keys(moved).length;) {
        const design = await call("move", { path, text: draft.text, values: (asked = moved), type });
        // The engine works on the next position while this one is drawn.
        if (screen === own && Object.keys(moved).length) showDesign(design, saved);
      }
    } finally {
      isMoving = false;
    }
  }

  async function draw() {
    const { form, goals, mistakes, warnings, design } = found;
    drawBar();
    // The text may have changed under the reader's cursor, on the disk. Only what is still being typed stays.
    if (timer === null && byId("text").value !== draft.text) byId("text").value = draft.text;
    const unreadable = () => html("p", { class: "empty" }, "Mend the text first.");
    const nodes = form ? fields.build(form, mistakes, warnings) : [];
    const given = (isGiven) => nodes.filter((_, place) => Boolean(form[place].given || form[place].main) === isGiven);
    rebuild(
      byId("inputs-pane"),
      ...(form ? [...given(true), html("h3", {}, "More that a study can say"), ...given(false)] : [unreadable()]),
    );
    rebuild(byId("goals-pane"), ...(goals ? goalsPane(found, metrics, change, finder) : [unreadable()]));
    const paneOf = (remark) =>
      remark.key.startsWith("goals") ? "goals-pane" : form && fields.homes.has(remark) ? "inputs-pane" : "text-pane";
    for (const tab of document.querySelectorAll("#editor [role=tab]")) {
      tab.classList.toggle(
        "flawed",
        mistakes.some((mistake) => paneOf(mistake) === tab.getAttribute("aria-controls")),
      );
    }
    const placed = (remark, isMistake) => {
      const visit = () => [showPane(paneOf(remark)), paneOf(remark) === "inputs-pane" && fields.goTo(remark)];
      const place =
        remark.key && button(`${[remark.scope, remark.key].filter(Boolean).join(", ")}:`, visit, { class: "link" });
      return remarkLine(remark, fields.answer, { isMistake, place });
    };
    byId("remarks").replaceChildren(...warnings.map((warning) => placed(warning, false)));
    [byId("design").hidden, byId("no-design").hidden] = [!design, Boolean(design)];
    if (mistakes.length) {
      const title = mistakes.length > 1 ? `The study has ${mistakes.length} mistakes` : "The study has a mistake";
      byId("no-design").replaceChildren(html("h2", {}, title), ...mistakes.map((mistake) => placed(mistake, true)));
    } else if (!design) {
      drawBrief();
    }
    // A slider in the reader's hand stays, and so does the design that it is showing.
    if (isHeld) return;
    moved = {};
    rebuild(byId("dimensions-pane"), ...sliderPane(found, move, change, chooseType));
    if (design) await showDesign(design, draft.isChanged ? saved : null);
  }

  /** A study of any type has no design yet, so it shows what will be searched for. */
  function drawBrief() {
    const { types, asked, job } = found;
    const curve = html("div", { class: "plot" });
    const words = html(
      "div",
      {},
      html("h2", {}, "Ready to search"),
      html("p", {}, asked.text),
      html("ul", {}, ...asked.points.map((point) => html("li", {}, point))),
      html("p", { class: "note" }, `The types: ${types.map(([, name]) => name).join(", ")}.`),
      button("Run the search", run, { class: "primary" }),
    );
    byId("no-design").replaceChildren(
      html("div", { class: "grid" }, words, job && html("figure", {}, html("figcaption", {}, "The job"), curve)),
    );
    if (job) showFigure(curve, job);
  }

  function chooseType(name) {
    [type, saved] = [name, null];
    change([]);
  }

  function drawBar() {
    setPlace(
      found.name ?? path,
      [found.subject, found.name && path, draft.isChanged && "not saved"].filter(Boolean).join(" · "),
    );
    const action = (words, click, isOff, more) =>
      button(words, click, { "data-spot": words, disabled: isOff ? "" : null, ...more });
    rebuild(
      byId("actions"),
      action("Undo", undo, !draft.undone.length, { title: "Ctrl+Z" }),
      action("Save", save, !draft.isChanged, { title: "Ctrl+S" }),
      found.design &&
        !found.design.fault &&
        downloadMenu(found.downloads, () => ({ path, text: draft.text, type: found.type })),
      latest && html("a", { href: addressOf({ run: latest, of: path }) }, "Last run"),
      action(draft.isChanged ? "Save and run" : "Run", run, found.mistakes.length, { class: "primary", id: "run" }),
    );
  }

  async function settled() {
    document.activeElement.dispatchEvent(new Event("blur")); // what is being typed counts
    await queue;
  }

  async function undo() {
    await settled();
    if (!draft.undone.length) return;
    draft.set({ text: draft.undone.pop() });
    await change([]);
  }

  async function save() {
    await settled();
    const isSaved = !draft.isChanged || (await draft.save());
    await change([]);
    return isSaved;
  }

  let starting = null; // a second click starts no second search
  async function run() {
    await settled();
    if (draft.isChanged && !(await save())) return;
    starting ??= busy("Starting the search…", call("start", { path })).finally(() => (starting = null));
    location.hash = addressOf({ ...(await starting), of: path });
  }

  const readText = () => {
    if (timer !== null) change([], byId("text")?.value ?? null);
    timer = clearTimeout(timer) ?? null;
  };
  byId("text").addEventListener("input", () => (timer = clearTimeout(timer) ?? setTimeout(readText, 400)));
  byId("text").addEventListener("blur", readText);
  byId("dimensions-pane").addEventListener("pointerdown", ({ target }) => {
    isHeld = target.type === "range";
    const hold = new AbortController();
    const release = () => {
      isHeld = false;
      hold.abort();
      // A slider that is let go where it was taken reports no change, though the text may lie between its steps.
      setTimeout(() => Object.keys(moved).length && !waiting && change([]));
    };
    for (const name of ["pointerup", "pointercancel"]) window.addEventListener(name, release, { signal: hold.signal });
  });
  own.keys = { s: save, z: undo };
  own.onFiles = async ([file]) => {
    const curve = (await upload(file, fields.folder)).split("/").at(-1);
    showPane("inputs-pane");
    await change([
      { key: ["process", "curve"], value: curve },
      ...pageData.curveKeys.map((key) => ({ key: ["process", key], value: null })),
    ]);
  };
  own.onReturn = async () => {
    const { text, stamp } = await call("load", { path });
    if (screen !== own || draft.isChanged || waiting || timer !== null) return;
    draft.set({ text, saved: text, stamp });
    await change([]);
  };
  setPlace(path);
  if (draft.isChanged) saved = (await call("read", { path, text: draft.saved })).design ?? null;
  await change([]);
}
