// A slider for each input. While one moves, `move` is told; when it rests, `change` gets the edit.

function sliderLine(slider, move, change) {
  const { name, choices, unit } = slider;
  const commit = (value) => {
    const range = { min: quantityOf(`${slider.min}`, unit), max: quantityOf(`${slider.max}`, unit) };
    // An automatic range is not in the text, and a value alone would fix the dimension.
    if (value !== null)
      change([
        slider.isWritten ? { key: [...slider.key, "value"], value } : { key: slider.key, value: { value, ...range } },
      ]);
  };
  const entry = quantityEntry(`${Number(slider.value.toPrecision(7))}`, slider, commit, {
    "data-spot": `${name} value`,
    "aria-label": `${slider.title} [${slider.shownUnit}]`,
  });
  const scale = choices.length
    ? { min: 0, max: choices.length - 1, step: 1 }
    : { min: slider.min, max: slider.max, step: slider.step };
  const range = html("input", { type: "range", id: `slider ${name}`, "data-spot": `${name} slider`, ...scale });
  const value = () => (choices.length ? choices[range.value] : Number(range.valueAsNumber.toPrecision(10)));
  range.value = choices.length ? choices.indexOf(slider.value) : slider.value;
  range.addEventListener("input", () => {
    entry.firstChild.value = entry.firstChild.committed = `${value()}`;
    move(name, value());
  });
  range.addEventListener("change", () => commit(quantityOf(`${value()}`, unit)));
  const label = html(
    "label",
    { for: range.id, title: `${name}: ${slider.meaning}` },
    slider.title,
    name.startsWith("mechanism.") && html("small", {}, slider.meaning),
  );
  return html("div", { class: "slider", "data-name": name }, label, entry, range);
}

function sliderPane(found, move, change, chooseType) {
  const typeMenu = html(
    "select",
    { id: "shown-type", "data-spot": "type", change: ({ target }) => chooseType(target.value) },
    ...(found.types ?? []).map(([name, words]) => html("option", { value: name }, capitalised(words))),
  );
  typeMenu.value = found.type;
  const menu = found.types?.length > 1 && labelled("shown-type", "Type shown", typeMenu);
  if (!found.sliders) {
    return [
      html(
        "p",
        { class: "empty" },
        found.mistakes.length
          ? "The dimensions can be moved once the study has no mistakes."
          : "The search chooses the type and its dimensions. Take a design from its results, and move that.",
      ),
    ];
  }
  const groupOf = ({ name, main }) =>
    name.startsWith("mechanism.") ? "Mechanism" : main ? "Other variables" : "Fixed inputs";
  const groups = ["Mechanism", "Other variables", "Fixed inputs"].map((title) => [
    title,
    found.sliders.filter((slider) => groupOf(slider) === title),
  ]);
  return [
    menu,
    ...groups
      .filter(([, own]) => own.length)
      .flatMap(([title, own]) => [html("h3", {}, title), ...own.map((slider) => sliderLine(slider, move, change))]),
  ];
}
