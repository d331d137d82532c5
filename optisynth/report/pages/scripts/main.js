// Start the parts that this page has.

const parts = { front: startFront, parallel: startParallel, table: startTable, mechanism: startMechanism, curves: startCurves };
if (state.selected !== null) startSelected();
const started = [
  ...Object.entries(parts).map(([id, start]) => byId(id) && start(byId(id))),
  ...Object.entries(data.figures).map(([id, figure]) => plot(byId(id), figure.data, figure.layout)),
];
Promise.all(started).then(() => document.body.classList.add("ready"));
window.addEventListener("beforeprint", () => document.querySelectorAll("details").forEach((part) => (part.open = true)));
