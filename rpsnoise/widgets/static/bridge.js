// The browser's half of bridge.py. It listens on the document and acts within its own page only.
// bridge.py joins this file and the other scripts into one module.
/* global animations, fullScreen, tooltips */

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

const classAfter = (element, prefix) =>
  [...(element?.classList ?? [])].find((name) => name.startsWith(prefix))?.slice(prefix.length);

function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// Where an event happened, as shares of a plot's width and height from its lower left corner.
function shares(plot, event) {
  const area = plot.querySelector(".plotarea_events").getBoundingClientRect();
  const u = (event.clientX - area.left) / area.width;
  return { u, v: (area.bottom - event.clientY) / area.height };
}

async function render({ model: script, el }) {
  const model = await script.widget_manager.get_model(script.get("bridge"));
  const view = Math.random();
  const ended = new AbortController();
  const root = () => el.closest(".rps-page");
  const served = () => location.pathname.includes("/voila/render/");
  const tabs = () => [...(root()?.querySelectorAll("a[data-page]") ?? [])];
  // Only the pages' own notebooks may be renamed in the address bar, and not a lesson.
  const renamable = () =>
    served() && tabs().some((tab) => location.pathname.endsWith(`/${tab.dataset.page}.ipynb`));
  const send = (action, more) => model.comm_live && model.send({ action, view, ...more });
  const listen = (type, selector, handler) =>
    document.addEventListener(
      type,
      (event) => {
        const target = event.target.closest?.(selector);
        if (target && root()?.contains(target)) handler(event, target);
      },
      { capture: true, passive: false, signal: ended.signal },
    );

  const context = { model, view, root, served, send, listen, signal: ended.signal };
  const parts = [fullScreen(context), tooltips(context), animations(context)];

  // Addresses are made from the settings alone: the present one may hold the server's token.
  function address(page) {
    const tail = model.get("query") && `?${model.get("query")}`;
    if (!served()) return `${page}.ipynb${tail}`;
    return new URL((renamable() ? `${page}.ipynb` : location.pathname) + tail, location.href).href;
  }

  // Widgets render at their own pace, so labels and links are brought up to date after changes.
  let timer;
  const refreshSoon = () => (timer ??= setTimeout(refresh, 300));
  const watcher = new MutationObserver(() => {
    for (const part of parts) part.changed?.();
    refreshSoon();
  });
  function refresh() {
    timer = undefined;
    if (ended.signal.aborted) return;
    if (!root()) return refreshSoon();
    watcher.observe(root(), { childList: true, subtree: true, attributeFilter: ["class"] });
    const all = (selector) => root().querySelectorAll(selector);
    const page = model.get("page");
    for (const tab of tabs()) {
      tab.href = address(tab.dataset.page);
      tab.setAttribute("aria-current", tab.dataset.page === page ? "page" : "false");
    }
    for (const field of all(".rps-link")) field.value = address(page);
    if (renamable() && page && address(page) !== location.href) {
      history.replaceState(null, "", address(page));
      document.title = `${tabs().find((tab) => tab.dataset.page === page)?.textContent} · rpsnoise`;
    }
    for (const figure of all(".rps-simplex.rps-pick .bqplot:not([tabindex])")) {
      Object.assign(figure, { tabIndex: 0, role: "application" });
      figure.ariaLabel = "Simplex. The arrow keys move the probe.";
    }
    for (const status of all(".rps-notice")) status.role = "status";
    for (const part of parts) part.refresh();
  }

  listen("click", "a[data-page]", (event, tab) => {
    if (renamable() && (event.ctrlKey || event.metaKey || event.shiftKey)) return;
    event.preventDefault();
    event.stopPropagation();
    send("page", { page: tab.dataset.page });
  });

  listen("click", "button[data-rps]", async (event, button) => {
    const action = button.dataset.rps;
    const panel = button.closest(".rps-panel");
    if (action === "copy") {
      const field = button.closest(".rps-card").querySelector(".rps-link, textarea");
      field.select();
      // The clipboard API is missing on a plain http address, as in a lecture room.
      await navigator.clipboard?.writeText(field.value).catch(() => document.execCommand("copy"));
      if (!navigator.clipboard) document.execCommand("copy");
      button.classList.add("rps-copied");
      setTimeout(() => button.classList.remove("rps-copied"), 1500);
    } else {
      send(action, { panel: classAfter(panel, "rps-id-") });
    }
  });

  let count = 0;
  function point(figure, where) {
    const id = classAfter(figure.closest(".rps-figure"), "rps-id-");
    model.set("pointer", { figure: id, count: ++count, ...where });
    model.save_changes();
  }
  const pointAt = (figure, event) => point(figure, shares(figure, event));

  // A finger that lands beside the probe may be scrolling; it moves the probe by a tap.
  const PICK = ".rps-pick .bqplot";
  let dragged = null;
  listen("pointerdown", PICK, (event, figure) => {
    if (event.button !== 0) return;
    const probe = [...figure.querySelectorAll(".dot")].pop()?.getBoundingClientRect();
    const away = probe && Math.hypot(event.clientX - probe.x - 6, event.clientY - probe.y - 6);
    const onProbe = figure.closest(".rps-simplex") && away < 32;
    dragged = event.pointerType !== "touch" || onProbe ? figure : null;
    if (!dragged) return;
    figure.setPointerCapture(event.pointerId);
    pointAt(figure, event);
  });
  listen("touchstart", PICK, (event) => dragged && event.preventDefault());
  listen("pointermove", PICK, (event, figure) => figure === dragged && pointAt(figure, event));
  listen("pointercancel", PICK, () => (dragged = null));
  listen("pointerup", PICK, (event, figure) => {
    if (!dragged && event.pointerType === "touch") pointAt(figure, event);
    dragged = null;
  });
  listen("keydown", ".rps-simplex.rps-pick .bqplot", (event, figure) => {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    event.stopPropagation();
    point(figure, { nudge: ARROWS[event.key].map((x) => x * (event.shiftKey ? 0.05 : 0.01)) });
  });

  // A notebook may show one page twice; only the view that asked saves the file.
  function receive(message, buffers) {
    if (message.view === view && message.name) download(message.name, new Blob(buffers));
  }
  model.on("msg:custom", receive);
  model.on("change:query", refreshSoon);
  model.on("change:page", refreshSoon);
  addEventListener("pagehide", () => send("hidden"), { signal: ended.signal });
  addEventListener("pageshow", () => send("shown"), { signal: ended.signal });
  refreshSoon();
  send("shown");
  return () => {
    ended.abort();
    watcher.disconnect();
    model.off("msg:custom", receive);
    model.off(null, refreshSoon);
  };
}

export default { render };
