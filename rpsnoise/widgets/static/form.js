// The browser's half of form.py: it draws the kernel's fields, and reports what the user does.

const make = (tag, properties = {}, ...children) => {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
};

function setHtml(element, html) {
  if (element.shownHtml !== html) element.innerHTML = element.shownHtml = html;
}

// Each kind of input makes its elements, and a function that shows a field's value in them.
// `report` is called from input events only, which setting a value never fires.

function textBox(report) {
  const box = make("input", { type: "text", autocomplete: "off", spellcheck: false });
  const typing = () => box.hasAttribute("data-typing");
  function finish() {
    if (typing()) report(box.value);
    box.removeAttribute("data-typing");
  }
  box.addEventListener("input", () => box.toggleAttribute("data-typing", true));
  box.addEventListener("blur", finish);
  box.addEventListener("keydown", (event) => event.key === "Enter" && finish());
  return { elements: [box], show: (field) => typing() || (box.value = field.value) };
}

function slider(report) {
  const box = textBox(report);
  const handle = make("input", { type: "range", min: 0, autocomplete: "off" });
  let stops = [];
  let latest = null;
  let held = false;
  function show(field) {
    latest = field;
    box.show(field);
    handle.ariaValueText = field.value;
    if (held) return; // neither the handle nor its stops may move under the user's finger
    stops = field.stops;
    const distances = stops.map((stop) => Math.abs(stop - Number(field.value)));
    handle.max = stops.length - 1;
    handle.value = distances.indexOf(Math.min(...distances));
  }
  function letGo() {
    held = false;
    if (latest) show(latest);
  }
  handle.addEventListener("input", () => {
    latest = null;
    box.show({ value: stops[handle.value] });
    report(String(stops[handle.value]));
  });
  handle.addEventListener("pointerdown", () => (held = true));
  for (const type of ["pointerup", "pointercancel", "blur", "keydown"]) {
    handle.addEventListener(type, letGo);
  }
  return { elements: [...box.elements, handle], show };
}

function menu(report) {
  const select = make("select", { autocomplete: "off" });
  select.addEventListener("change", () => report(select.value));
  let shownOptions = "";
  function show({ options, value }) {
    if (shownOptions !== JSON.stringify(options)) {
      shownOptions = JSON.stringify(options);
      select.replaceChildren(...options.map(([key, text]) => new Option(text, key)));
    }
    if (select.value !== value) select.value = value;
  }
  return { elements: [select], show };
}

function checkBox(report) {
  const box = make("input", { type: "checkbox", autocomplete: "off" });
  box.addEventListener("change", () => report(box.checked));
  return { elements: [box], show: (field) => (box.checked = field.value) };
}

const KINDS = { text: textBox, slider, menu, check: checkBox, note: () => ({ elements: [] }) };

function makeField({ name, kind }, report) {
  const input = KINDS[kind](report);
  const label = make("label", { className: "rps-label" });
  const beside = make("span", { className: "rps-beside" });
  const below = make("div", { className: "rps-below" });
  const className = `rps-field rps-field-${name} rps-kind-${kind}`;
  const element = make("div", { className }, label, beside, ...input.elements, below);
  if (kind === "check") label.addEventListener("click", () => input.elements[0].click());
  function show(field, awaited) {
    setHtml(label, field.label);
    setHtml(beside, field.beside);
    setHtml(below, field.below);
    for (const each of input.elements) each.ariaLabel = label.textContent;
    if (!awaited) input.show?.(field);
  }
  return { element, show };
}

async function render({ model: script, el }) {
  const model = await script.widget_manager.get_model(script.get("form"));
  const built = new Map();

  function report(name, value) {
    const moves = model.get("moves");
    const counts = Object.values(moves).map((move) => move.count);
    const count = 1 + Math.max(model.get("shown").answered, ...counts);
    model.set("moves", { ...moves, [name]: { count, value } });
    model.save_changes();
    el.toggleAttribute("data-awaited", true);
  }

  // On a narrow screen this button is all that shows until it is pressed.
  const fold = make("button", { type: "button", className: "rps-fold", ariaExpanded: "false" });
  fold.addEventListener("click", () => {
    fold.ariaExpanded = String(fold.ariaExpanded === "false");
  });
  el.append(fold);

  function draw() {
    const { fields, summary, answered } = model.get("shown");
    const awaited = (move) => move?.count > answered;
    el.toggleAttribute("data-awaited", Object.values(model.get("moves")).some(awaited));
    fold.replaceChildren(make("b", {}, "Settings"), make("span", {}, summary));
    const wanted = new Map(fields.map((field) => [`${field.kind} ${field.name}`, field]));
    for (const [key, { element }] of built) {
      if (!wanted.has(key) && built.delete(key)) element.remove();
    }
    let previous = fold;
    for (const [key, field] of wanted) {
      const isNew = !built.has(key);
      if (isNew) built.set(key, makeField(field, (value) => report(field.name, value)));
      const { element, show } = built.get(key);
      // A field that the user has moved since keeps its value until the kernel has answered.
      show(field, !isNew && awaited(model.get("moves")[field.name]));
      if (previous.nextSibling !== element) previous.after(element);
      previous = element;
    }
  }

  // JupyterLab takes keys for its own shortcuts from everything but text boxes.
  el.dataset.lmSuppressShortcuts = "true";
  model.on("change:shown", draw);
  draw();
  return () => model.off("change:shown", draw);
}

export default { render };
