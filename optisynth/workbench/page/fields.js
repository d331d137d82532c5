// The fields that form.py describes, each with its unit, its meaning and its mistakes.

const BARE_NUMBER = /^[-+−]?[\d.,]+(e[-+]?\d+)?$/i;

/** What a study writes for a typed quantity. A bare number is in the unit beside the field. */
function quantityOf(typed, unit) {
  if (!BARE_NUMBER.test(typed)) return typed || null;
  return unit ? `${typed} ${unit}` : Number.isFinite(Number(typed)) ? Number(typed) : typed;
}

function quantityEntry(written, { unit, shownUnit }, commit, attributes) {
  const bare = (text) =>
    unit && text.endsWith(unit) && BARE_NUMBER.test(text.slice(0, -unit.length).trim())
      ? text.slice(0, -unit.length).trim()
      : text;
  const input = textInput(bare(written), (typed) => commit(quantityOf(typed, unit)), {
    ...attributes,
    placeholder: bare(attributes.placeholder ?? ""),
  });
  const beside = html("span", { class: "unit" });
  const showUnit = () => {
    // A default may be in another unit than the study's.
    const shown = input.value.trim() || input.placeholder;
    beside.textContent = !/\d/.test(shown) || BARE_NUMBER.test(shown) ? (shownUnit ?? "") : "";
  };
  input.addEventListener("input", showUnit);
  showUnit();
  return html("span", { class: "typed" }, input, beside);
}

/** A control that belongs to no study, laid out like a field. */
const labelled = (id, title, control) =>
  html("div", { class: "field" }, html("label", { for: id }, title), html("div", { class: "control" }, control));

/** A mistake or a warning. If the reader offers answers, they are buttons in place of its advice on what to type. */
function remarkLine(remark, answer, { isMistake = true, place = null, isChosen = false } = {}) {
  const offers = answer ? remark.offers.map((offer) => button(capitalised(offer.label), () => answer(offer))) : [];
  const remedy = offers.length || (isChosen && / = /.test(remark.remedy)) ? "" : remark.remedy;
  const words = `${remark.entry ? `${remark.entry}: ` : ""}${remark.problem} ${remedy}`.trim();
  const text =
    /^(is|has|must|needs|applies|belongs|cannot|does|sets)\b/.test(words) && !place ? `This ${words}` : words;
  return html(
    "div",
    { class: isMistake ? "mistake" : "warning" },
    place,
    place ? ` ${words}` : /^\w+[._]/.test(text) ? text : capitalised(text),
    offers.length > 0 && html("div", { class: "offers" }, ...offers),
  );
}

/** Builds fields, and remembers which of their parts the reader has opened. `change(edits)` gets each edit. */
class Fields {
  #opened = new Map();

  constructor(change, folder = "") {
    Object.assign(this, { change, folder });
  }

  /** The nodes of some fields. Each mistake and warning goes to the field whose name is nearest to its key. */
  build(fields, mistakes, warnings = []) {
    this.homes = new Map();
    const all = (own, scope) =>
      own.flatMap((field) => [
        { field, scope: field.scope || scope },
        ...all(field.fields ?? [], field.scope || scope),
      ]);
    this.listed = all(fields, "");
    for (const remark of [...mistakes, ...warnings]) {
      const fits = ({ field, scope }) =>
        `${remark.key}.`.startsWith(`${field.name}.`) &&
        (!scope || !remark.scope || remark.scope.split(", ").includes(scope));
      const [home] = this.listed.filter(fits).sort((a, b) => b.field.name.length - a.field.name.length);
      if (home) this.homes.set(remark, { field: home.field, isMistake: mistakes.includes(remark) });
    }
    return fields.map((field) => this.#node(field));
  }

  answer = ({ name, value }) => this.#set({ key: name.split(".") }, value);

  /** Open the way to a remark's field, and go there. */
  goTo(remark) {
    const node = this.homes.get(remark)?.field.node;
    for (let part = node; part; part = part.parentNode.closest("details")) part.open = true;
    node?.querySelector("input, select, summary").focus();
    node?.scrollIntoView({ block: "center" });
  }

  #set({ key }, value, more = {}) {
    this.change([{ key, value, ...more }]);
  }

  #remarks(field) {
    return [...this.homes]
      .filter(([, home]) => home.field === field)
      .map(([remark, { isMistake }]) => {
        const isChosen = field.kind === "choice" || Boolean(field.fields?.every(({ kind }) => kind === "choice"));
        return remarkLine(remark, this.answer, { isMistake, isChosen });
      });
  }

  #isFlawed = (field) =>
    [...this.homes.values()].some((home) => home.field === field && home.isMistake) ||
    Boolean(field.fields?.some(this.#isFlawed));

  #folding(spot, isOpen, attributes, summary, ...children) {
    const node = html(
      "details",
      attributes,
      html("summary", { "data-spot": spot, click: () => this.#opened.set(spot, !node.open) }, ...summary),
      ...children,
    );
    node.open = isOpen || (this.#opened.get(spot) ?? false);
    if (isOpen) this.#opened.set(spot, true);
    return node;
  }

  #node(field) {
    return (field.node = field.kind === "group" ? this.#group(field) : this.#field(field));
  }

  #group(field) {
    const spot = field.key.join(".");
    const isShown = (own) => own.given || own.main || this.#isFlawed(own);
    const [shown, others] =
      field.fields.length > 4 || field.fields.some(isShown)
        ? [field.fields.filter(isShown), field.fields.filter((own) => !isShown(own))]
        : [field.fields, []];
    const rest = others.map((own) => this.#node(own));
    const more =
      shown.length && rest.length
        ? [this.#folding(`${spot} more`, false, { class: "more" }, [`${rest.length} more`], ...rest)]
        : rest;
    const add = (name) => name && this.#set({ key: [...field.key, name] }, field.adds);
    const adder =
      field.adds !== null &&
      field.adds !== undefined &&
      textInput("", add, {
        placeholder: "Name a new one, and press Enter",
        "aria-label": `Add to ${field.title}`,
        "data-spot": `${spot} new`,
      });
    const toggle =
      field.main || spot === "mechanism"
        ? null
        : field.given
          ? button(`Remove ${field.title.toLowerCase()}`, () => this.#set(field, null), {
              class: "link",
              "data-spot": `${spot} toggle`,
            })
          : field.key.length === 1 &&
            !adder &&
            button("Add with its defaults", () => this.#set(field, {}), {
              class: "link",
              "data-spot": `${spot} toggle`,
            });
    const summary = [field.title, html("small", {}, field.meaning || field.default)];
    const isOpen =
      this.#isFlawed(field) || (field.main && !this.#opened.has(spot) && shown.every(({ kind }) => kind === "choice"));
    const foot = (adder || toggle) && html("div", { class: "foot" }, adder, toggle);
    return this.#folding(
      spot,
      isOpen,
      { class: field.given || field.main ? "group" : "group absent", "data-name": spot },
      summary,
      ...this.#remarks(field),
      ...shown.map((own) => this.#node(own)),
      ...more,
      foot,
    );
  }

  #field(field) {
    const spot = field.key.join(".");
    const remarks = this.#remarks(field);
    const attributes = {
      id: `field ${spot}`,
      "data-spot": spot,
      "aria-invalid": this.#isFlawed(field) || null,
      "aria-describedby": `about ${spot}`,
    };
    const isVariable = Object.keys(field.entries ?? {}).length > 0;
    const commit = (value) =>
      this.#set(isVariable ? { key: [...field.key, "value"] } : field, value, { is_toml: field.kind === "toml" });
    const written = isVariable ? (field.entries.value ?? "") : field.value;
    const control = field.options
      ? this.#menu(field, written, commit, attributes)
      : quantityEntry(
          written,
          field,
          field.kind === "quantity" ? commit : () => commit(control.firstChild.value.trim() || null),
          { ...attributes, placeholder: field.default },
        );
    const variation = field.mayVary && this.#variation(field, spot);
    const browse =
      field.kind === "file" &&
      button("Add…", () => chooseFiles(pageData.dataSuffixes, ([file]) => this.useFile(field, file)), {
        "aria-label": "Add a file to the folder",
      });
    return html(
      "div",
      { class: this.#isFlawed(field) ? "field wrong" : "field", "data-name": spot },
      html("label", { for: attributes.id, title: field.name }, field.title),
      html("div", { class: "control" }, control, variation?.toggle, browse),
      variation?.panel,
      (field.meaning || isVariable) &&
        html(
          "p",
          { class: "note", id: `about ${spot}` },
          isVariable && html("span", { class: "range" }, `${describeVariable(field.entries)} `),
          /^[xy] /.test(field.meaning) ? field.meaning : capitalised(field.meaning ?? ""),
        ),
      ...remarks,
    );
  }

  async useFile(field, file) {
    this.#set(field, (await upload(file, this.folder)).split("/").at(-1));
  }

  #menu(field, written, commit, attributes) {
    const choices = [
      ...(field.needed ? [] : [[null, field.default ? `(${field.default.replaceAll("_", " ")})` : "–"]]),
      ...field.options,
    ];
    const change = ({ target }) => commit(choices[target.selectedIndex][0]);
    const menu = html("select", { ...attributes, change }, ...choices.map(([, label]) => html("option", {}, label)));
    menu.selectedIndex = Math.max(
      choices.findIndex(([value]) => value !== null && String(value).toLowerCase() === String(written).toLowerCase()),
      0,
    );
    return menu;
  }

  /** The range, the step, the choices and the tolerance of a quantity. */
  #variation(field, spot) {
    const names = field.options
      ? { choices: "Choices" }
      : {
          min: "Least",
          max: "Greatest",
          step: "Step",
          tolerance: "Tolerance ±",
          choices: "Or choices, between semicolons",
        };
    const entries = Object.entries(names).map(([name, title]) => {
      const commit = (value) => this.#set({ key: [...field.key, name] }, value);
      const attributes = { "data-spot": `${spot}.${name}`, "aria-label": `${field.title}: ${title}` };
      const listed = (typed) =>
        commit(
          typed
            ? typed
                .split(";")
                .map((part) => quantityOf(part.trim(), field.unit))
                .filter((part) => part !== null)
            : null,
        );
      const entry =
        name === "choices"
          ? html("span", { class: "typed" }, textInput(field.entries.choices ?? "", listed, attributes))
          : quantityEntry(field.entries[name] ?? "", field, commit, attributes);
      return html("label", {}, title, entry);
    });
    const panel = html("div", { class: "variation" }, ...entries);
    const show = (isOpen) => {
      this.#opened.set(`${spot} vary`, isOpen);
      [panel.hidden, toggle.ariaExpanded] = [!isOpen, isOpen];
    };
    const toggle = button("Vary", () => show(panel.hidden), {
      "data-spot": `${spot} vary`,
      title: "Let the search vary it, or give it a tolerance",
    });
    show(this.#opened.get(`${spot} vary`) ?? false);
    return { toggle, panel };
  }
}

function describeVariable({ min, max, step, choices, tolerance }) {
  const range = choices
    ? `One of ${choices}`
    : min || max
      ? `From ${min ?? "?"} to ${max ?? "?"}${step ? ` in steps of ${step}` : ""}`
      : "";
  return `${[range, tolerance && `± ${tolerance}`].filter(Boolean).join(", ")}.`;
}
