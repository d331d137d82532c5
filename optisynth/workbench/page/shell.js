// What every screen shares: calls to the server, the bar, messages and tabs.

const token = new URLSearchParams(location.search).get("token");
const addressOf = (parts) => `#${new URLSearchParams(parts)}`;

/** The screen that is showing. A screen's slow work checks that it still is, before it touches the document. */
let screen = { onFiles: null, keys: {} };

class Refusal extends Error {}

async function send(route, query, body) {
  const response = await fetch(`${route}?${new URLSearchParams({ token, ...query })}`, { method: "POST", body }).catch(
    () => {
      throw new Refusal(
        "The workbench does not answer. If it was closed, start it again with optisynth open. A search goes on without it.",
      );
    },
  );
  const type = response.headers.get("Content-Type") ?? "";
  if (type.includes("octet-stream")) return response;
  const answer = type.includes("json") ? await response.json() : { refused: await response.text() };
  if (answer.refused) throw new Refusal(answer.refused);
  return answer;
}

const call = (name, given = {}) => send(`api/${name}`, {}, JSON.stringify(given));

const pending = new Set();

/** Say what is going on, if it takes long enough to notice. */
async function busy(words, work) {
  const entry = { words };
  const show = () => (byId("busy").textContent = [...pending].at(-1)?.words ?? "");
  const timer = setTimeout(show, 300);
  pending.add(entry);
  document.body.ariaBusy = true;
  try {
    return await work;
  } finally {
    clearTimeout(timer);
    pending.delete(entry);
    document.body.ariaBusy = pending.size > 0;
    if (byId("busy").textContent) show();
  }
}

function toast(words, isAlarm = false) {
  const node = byId("toast");
  const close = () => (node.hidden = true);
  Object.assign(node, { hidden: false, className: isAlarm ? "alarm" : "" });
  node.replaceChildren(
    html("span", {}, words),
    button("×", close, { class: "bare", "aria-label": "Close this message" }),
  );
  clearTimeout(node.timer);
  if (!isAlarm) node.timer = setTimeout(close, 3000 + 50 * words.length);
}

window.addEventListener("unhandledrejection", (event) => {
  if (event.reason instanceof Refusal) event.preventDefault();
  toast(event.reason.message, true);
});

/** Ask in a dialog. The promise gives the chosen answer's text, or "" for Escape. */
function ask(title, body, answers) {
  const node = byId("dialog");
  const buttons = answers.map((answer) => button(answer, () => node.close(answer)));
  node.replaceChildren(html("h2", {}, title), ...body, html("div", { class: "controls" }, ...buttons));
  node.returnValue = "";
  node.showModal();
  return new Promise((resolve) => node.addEventListener("close", () => resolve(node.returnValue), { once: true }));
}

/** Show a screen's template, and give the object that stands for that screen. */
function mount(name) {
  byId("screen").replaceChildren(byId(`${name}-screen`).content.cloneNode(true));
  byId("actions").replaceChildren();
  window.scrollTo(0, 0);
  return (screen = { onFiles: null, keys: {} });
}

function setPlace(title, detail = "") {
  byId("place").replaceChildren(html("h1", {}, title), html("span", {}, detail));
  document.title = `${title} · optisynth`;
}

/** Work a list of tabs by click and arrow keys. The function that is returned shows a pane by its id. */
function startTabs(list, remembered, onShow = () => {}) {
  const tabs = [...list.children];
  const paneOf = (tab) => tab.getAttribute("aria-controls");
  function show(id) {
    for (const tab of tabs) {
      const isShown = paneOf(tab) === id;
      Object.assign(tab, { ariaSelected: isShown, tabIndex: isShown ? 0 : -1 });
      byId(paneOf(tab)).hidden = !isShown;
    }
    sessionStorage.setItem(remembered, id);
    onShow(id);
  }
  tabs.forEach((tab) => tab.addEventListener("click", () => show(paneOf(tab))));
  list.addEventListener("keydown", ({ key, target }) => {
    const next = tabs.at((tabs.indexOf(target) + ({ ArrowLeft: -1, ArrowRight: 1 }[key] ?? 0)) % tabs.length);
    if (next !== target) [next.focus(), next.click()];
  });
  show(sessionStorage.getItem(remembered) ?? paneOf(tabs[0]));
  return show;
}

/** Replace a node's content, and leave the reader where they were: in the same field, with what they have typed. */
function rebuild(node, ...children) {
  const active = node.contains(document.activeElement) ? document.activeElement : null;
  const [typed, caret, top] = [active?.value, [active?.selectionStart, active?.selectionEnd], node.scrollTop];
  const isTyping = active?.type === "text" && typed !== active.committed;
  node.rebuilding = true; // Chromium reports a change when a field that is being typed in is removed
  node.replaceChildren(...children.filter(Boolean));
  node.rebuilding = false;
  node.scrollTop = top;
  const again = active?.dataset.spot && node.querySelector(`[data-spot="${CSS.escape(active.dataset.spot)}"]`);
  if (!again) return;
  if (isTyping) again.value = typed;
  again.focus({ preventScroll: true });
  if (again.type === "text") again.setSelectionRange(...caret);
}

/** A field for text that reports its value once the reader has finished with it. */
function textInput(value, commit, attributes) {
  const node = html("input", { type: "text", autocomplete: "off", spellcheck: "false", ...attributes });
  const finish = () => {
    if (node.value === node.committed || node.closest(".pane, .brief div[id]")?.rebuilding) return;
    commit((node.committed = node.value).trim());
  };
  node.addEventListener("blur", finish);
  node.addEventListener("keydown", ({ key }) => {
    if (key === "Enter") finish();
    if (key === "Escape") node.value = node.committed;
  });
  return Object.assign(node, { value, committed: value });
}

window.addEventListener("keydown", (event) => {
  const action = (event.ctrlKey || event.metaKey) && !event.shiftKey && screen.keys[event.key];
  if (!action || (event.key === "z" && event.target.matches("textarea, input[type=text]"))) return;
  event.preventDefault();
  action();
});
