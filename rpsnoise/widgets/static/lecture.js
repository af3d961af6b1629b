// A panel or one of its figures on the full screen, and the buttons for a lecture.
// The bridge's `focus` says what fills the screen; lecture.css arranges it.
/* global classAfter, lectureKeys, rectangle, zoomOf */
/* exported fullScreen */

// On a full screen the page is laid out at about this size, and then enlarged to fit.
const LAYOUT = { width: 960, height: 540, furtherRow: 160 };
const ENLARGE = `<svg viewBox="0 0 12 12" aria-hidden="true">
  <path d="M1 4.5V1h3.5M7.5 1H11v3.5M11 7.5V11H7.5M4.5 11H1V7.5"/></svg>`;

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
    const { x, y, width, height } = rectangle(plot);
    const zoom = zoomOf(plot);
    return new DOMRect(x, y, width / zoom, height / zoom);
  };
}

function fullScreen(context) {
  const { model, root, send, listen, watch, signal } = context;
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
    // After a change of game, the panel may not be rendered yet.
    if (!panel && (name || !isOn())) return;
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
    const shown = figure ? [figure] : figuresOf(panel).filter((each) => each.offsetWidth);
    const count = shown.length;
    const wide = count <= 4 ? count : Math.ceil(count / 2);
    const columns = Math.max(1, innerWidth > innerHeight ? wide : Math.ceil(count / 3));
    page.style.setProperty("--rps-columns", columns);
    const rows = Math.max(1, Math.ceil(count / columns));
    page.style.setProperty("--rps-rows", rows);
    const height = LAYOUT.height + (rows - 1) * LAYOUT.furtherRow;
    const zoom = Math.min(innerWidth / LAYOUT.width, innerHeight / height);
    page.style.setProperty("--rps-zoom", Math.max(1, zoom));
    for (const each of shown) {
      const high = (part) => each.querySelector(part).offsetHeight;
      each.style.setProperty("--rps-words", `${high(".rps-title") + high(".rps-bar")}px`);
    }
  }

  function refresh() {
    if (!root()) return;
    for (const tools of all(".rps-panel .rps-tools:not(:has(.rps-fill))")) {
      if (model.get("page")) tools.append(tool("pin", "Pin", "Pin these curves to compare (P)"));
      tools.append(tool("fill", ENLARGE, "Fill the screen with this panel (F)"));
      if (model.get("page")) tools.append(tool("copy-view", "Link", "Copy a link to this view"));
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

  const [fill, leave] = [(element) => choose(focusOf(element)), () => choose("")];
  lectureKeys(context, { isOn, fill, leave, pin, step });

  // The full screen covers the warnings of Voilà and of JupyterLab.
  const { kernel } = model.widget_manager;
  let died = false;
  function showConnection() {
    died ||= /restarting|dead/.test(kernel.status);
    root()?.toggleAttribute("data-lost", died || kernel.connectionStatus !== "connected");
  }
  for (const news of kernel ? [kernel.statusChanged, kernel.connectionStatusChanged] : []) {
    news.connect(showConnection);
    signal.addEventListener("abort", () => news.disconnect(showConnection));
  }

  addEventListener("resize", arrange, { signal });
  document.addEventListener(
    "fullscreenchange",
    () => wholeScreen && !document.fullscreenElement && choose(""),
    { signal },
  );
  watch("change:focus", refresh);
  signal.addEventListener("abort", release);
  // A new figure on the full screen measures itself at once, and a new panel takes its place.
  function changed() {
    if (!isOn()) return;
    all(".bqplot").forEach(measureWithoutZoom);
    if (!root().querySelector(".rps-panel[data-focus]")) arrange();
  }
  return { refresh, changed };
}
