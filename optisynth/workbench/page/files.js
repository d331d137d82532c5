// Files that leave the workbench, and files that are brought to it.

/** Ask what a cam table needs. The promise gives the answers, or null. */
async function askForCam({ cases, ...units }, answers) {
  const entry = (name, title, own, read) => {
    const commit = (value) => (answers[name] = read(value));
    const typed = quantityEntry(`${answers[name]}`, own, commit, { id: `cam-${name}` });
    return labelled(`cam-${name}`, title, typed);
  };
  const jobs = html(
    "select",
    { id: "cam-case" },
    ...cases.map((name) => html("option", {}, name ?? "The study's own")),
  );
  const body = [
    html(
      "p",
      {},
      "The best motion changes its acceleration in steps. The cam smooths it to a limit on the ram's jerk.",
    ),
    entry("jerk", "Greatest jerk", units, (value) => value ?? ""),
    entry("steps", "Steps of time", {}, (value) => clamp(Math.round(value) || 360, 2, 100_000)),
    ...(cases.length > 1 ? [labelled("cam-case", "Job", jobs)] : []),
  ];
  const isAgreed = (await ask("A cam table", body, ["Cancel", "Download"])) === "Download";
  return isAgreed ? { ...answers, case: cases[jobs.selectedIndex] } : null;
}

const camAnswers = { jerk: "", steps: 360 }; // kept, since a jerk is found by trying

function downloadMenu(offers, request) {
  async function fetchFile({ ending, cam }) {
    menu.open = false;
    const [design, answers] = [request(), cam ? await askForCam(cam, camAnswers) : {}];
    if (!answers) return;
    const response = await busy("Making the file…", call("download", { ...design, ...answers, ending }));
    const name = decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]);
    const link = html("a", { href: URL.createObjectURL(await response.blob()), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    const remark = decodeURIComponent(response.headers.get("X-Remark"));
    if (remark) toast(remark);
  }
  const entries = offers.map((offer) =>
    html("button", { type: "button", click: () => fetchFile(offer) }, offer.title, html("code", {}, offer.suffix)),
  );
  const menu = html(
    "details",
    { class: "menu", id: "downloads" },
    html("summary", {}, "Download"),
    html("div", {}, ...entries),
  );
  menu.addEventListener("keydown", ({ key }) => key === "Escape" && (menu.open = false));
  return menu;
}

document.addEventListener("pointerdown", ({ target }) =>
  document.querySelectorAll(".menu").forEach((menu) => menu.contains(target) || (menu.open = false)),
);

/** Copy a file into the workbench's folder, and give its path there. */
async function upload(file, folder = "") {
  if (file.size > pageData.largestUpload) {
    throw new Refusal(
      `${file.name} is larger than ${pageData.largestUpload / 2 ** 20} MB. Copy it into the folder yourself.`,
    );
  }
  return (await busy("Copying the file…", send("upload", { name: file.name, folder }, file))).path;
}

function chooseFiles(accept, take, multiple = null) {
  html("input", {
    type: "file",
    accept: accept.join(),
    multiple,
    change: ({ target }) => take([...target.files]),
  }).click();
}

for (const name of ["dragover", "dragleave", "drop"]) {
  window.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", name === "dragover" && Boolean(screen.onFiles));
    if (name === "drop") screen.onFiles?.([...event.dataTransfer.files]);
  });
}
