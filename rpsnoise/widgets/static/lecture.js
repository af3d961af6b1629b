// A panel or one of its figures on the full screen, and the buttons and keys for a lecture.
// The bridge's `focus` says what fills the screen; lecture.css arranges it.
/* global classAfter */
/* exported fullScreen */

// On a full screen the page is laid out at about this size, and then enlarged to fit.
const LAYOUT = { width: 960, height: 540 };
const ENLARGE = `<svg viewBox="0 0 12 12" aria-hidden="true">
  <path d="M1 4.5V1h3.5M7.5 1H11v3.5M11 7.5V11H7.5M4.5 11H1V7.5"/></svg>`;
const PLAYER = { " ": ".rps-play", r: ".rps-restart" };
const TYPING = "input:not([type=checkbox], [type=range]), textarea, select, [contenteditable=true]";

const isShown = (element) => element.offsetWidth && getComputedStyle(element).visibility === "visible";

function tool(name, content, hint) {
  const button = Object.assign(document.createElement("button"), { type: "button" });
  button.className = `rps-tool rps-${name}`;
  button.innerHTML = content;
  button.title = button.ariaLabel = hint;
  return button;
}

// bqplot sizes its drawing by this method, whose answer would include the enlargement.
function measureWithoutZoom(plot) {
  plot.getBoundingClientRect = () => {
    const { x, y, width, height } = Element.prototype.getBoundingClientRect.call(plot);
    const zoom = plot.currentCSSZoom ?? 1;
    return new DOMRect(x, y, width / zoom, height / zoom);
  };
}

function fullScreen({ model, root, served, send, listen, signal }) {
  const all = (selector, within = root()) => [...within.querySelectorAll(selector)];
  const nameOf = (panel) => classAfter(panel, "rps-panel-");
  const isOn = () => root()?.hasAttribute("data-lecture");
  const figuresOf = (panel) => all(".rps-figure", panel);

  function focusOf(element) {
    const [panel, figure] = [element.closest(".rps-panel"), element.closest(".rps-figure")];
    return nameOf(panel) + (figure ? `.${figuresOf(panel).indexOf(figure) + 1}` : "");
  }

  // The browser's own full screen needs a click or a key, so a link can only fill the window.
  let wholeScreen = false;
  function choose(focus) {
    if (focus && !document.fullscreenElement) {
      document.documentElement.requestFullscreen?.().then(
        () => (wholeScreen = true),
        () => {}, // Forbidden in a frame; the window is filled all the same.
      );
    }
    model.set("focus", focus);
    model.save_changes();
  }

  function release() {
    if (wholeScreen && document.fullscreenElement) document.exitFullscreen();
    wholeScreen = false;
  }

  function arrange() {
    const page = root();
    if (!page) return;
    const [name, number] = model.get("focus").split(".");
    const panel = all(".rps-panel").find((each) => nameOf(each) === name);
    const figure = panel && figuresOf(panel)[number - 1];
    for (const each of all(".rps-panel, .rps-figure")) {
      each.toggleAttribute("data-focus", each === panel || each === figure);
    }
    if (!panel && !isOn()) return;
    if (!panel) {
      page.removeAttribute("data-lecture");
      page.removeAttribute("popover");
      page.removeAttribute("data-lm-suppress-shortcuts");
      return release();
    }
    if (page.dataset.lecture !== name) page.dataset.lecture = name;
    page.dataset.lmSuppressShortcuts = "true"; // JupyterLab's own keys would act unseen.
    // As a popover the page escapes JupyterLab's panes, which would clip it.
    if (!page.popover) page.popover = "manual";
    if (page.showPopover && !page.matches(":popover-open")) page.showPopover();
    const zoom = Math.min(innerWidth / LAYOUT.width, innerHeight / LAYOUT.height);
    page.style.setProperty("--rps-zoom", Math.max(1, zoom));
    const shown = figure ? [figure] : figuresOf(panel).filter((each) => each.offsetWidth);
    const count = shown.length;
    const wide = count <= 4 ? count : Math.ceil(count / 2);
    const columns = Math.max(1, innerWidth > innerHeight ? wide : Math.ceil(count / 3));
    page.style.setProperty("--rps-columns", columns);
    page.style.setProperty("--rps-rows", Math.max(1, Math.ceil(count / columns)));
    for (const each of shown) {
      const height = (part) => each.querySelector(part).offsetHeight;
      each.style.setProperty("--rps-words", `${height(".rps-title") + height(".rps-bar")}px`);
      // bqplot puts a figure of a fixed shape at the left of any spare room, so it gets none.
      model.widget_manager
        .get_model(classAfter(each, "rps-id-"))
        .then((plot) => each.style.setProperty("--rps-shape", plot.get("max_aspect_ratio")));
    }
  }

  function refresh() {
    if (!root()) return;
    for (const tools of all(".rps-panel .rps-tools:not(:has(.rps-fill))")) {
      if (model.get("page")) tools.append(tool("pin", "Pin", "Pin these curves to compare (P)"));
      tools.append(tool("fill", ENLARGE, "Fill the screen with this panel (F)"));
      tools.append(tool("leave", "Close", "Leave the full screen (Esc)"));
    }
    for (const figure of all(".rps-figure:not(:has(> .rps-fill)):has(> .bqplot)")) {
      figure.append(tool("fill", ENLARGE, "Fill the screen with this figure (F)"));
    }
    all(".bqplot").forEach(measureWithoutZoom);
    arrange();
  }

  const pin = (panel) => send("pin", { panel: classAfter(panel, "rps-id-") });
  listen("click", ".rps-fill", (_, button) => choose(focusOf(button)));
  listen("click", ".rps-leave", () => choose(""));
  listen("click", ".rps-pin", (_, button) => pin(button.closest(".rps-panel")));

  // The panels in turn, or with one figure on the screen the figures: a presenter's two buttons.
  function step(by) {
    const single = root().querySelector(".rps-figure[data-focus]");
    const choices = all(single ? ".rps-figure:not(.rps-hidden)" : ".rps-panel:not(.rps-hidden)");
    const present = choices.findIndex((each) => each.hasAttribute("data-focus"));
    choose(focusOf(choices.at((present + by) % choices.length)));
  }

  function pressed(event) {
    const page = root();
    if (!page || event.ctrlKey || event.metaKey || event.altKey) return;
    const active = page.contains(event.target) ? event.target : null;
    // In a notebook, keys belong to the page only while the user is plainly at it.
    const alone = served() && document.querySelectorAll(".rps-page").length === 1;
    if (!(isOn() || active || alone || page.matches(":hover"))) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (key.length === 1 && event.target.closest?.(TYPING) && (active || !isOn())) return;
    const target =
      all("[data-focus]").pop() ??
      all(":is(.rps-panel, .rps-figure):hover").pop() ??
      active?.closest(".rps-figure, .rps-panel") ??
      page.querySelector(".rps-panel");
    if (!target) return;
    // The space bar belongs to whatever button or box has the keyboard.
    const free = key !== " " || !active?.closest("button, summary, [type=checkbox]");
    const button = free && key in PLAYER && all(PLAYER[key]).find(isShown);
    if (key === "f") choose(isOn() ? "" : focusOf(target));
    else if (key === "p" && model.get("page")) pin(target.closest(".rps-panel"));
    else if (button) button.click();
    else if (key === "Escape" && isOn()) choose("");
    else if (key === "PageDown" && isOn()) step(1);
    else if (key === "PageUp" && isOn()) step(-1);
    else {
      // The notebook behind the full screen must not take keys for its own commands.
      if (isOn() && !active && key !== "Tab" && !/^F\d/.test(key)) event.stopPropagation();
      return;
    }
    event.preventDefault();
    event.stopPropagation();
  }

  addEventListener("keydown", pressed, { capture: true, signal });
  addEventListener("resize", arrange, { signal });
  document.addEventListener(
    "fullscreenchange",
    () => wholeScreen && !document.fullscreenElement && choose(""),
    { signal },
  );
  model.on("change:focus", refresh);
  signal.addEventListener("abort", () => {
    model.off("change:focus", refresh);
    release();
  });
  // A new figure on the full screen measures itself at once.
  return { refresh, changed: () => isOn() && all(".bqplot").forEach(measureWithoutZoom) };
}
