// The browser's half of bridge.py. It listens on the document and acts within its own page only.
// bridge.py joins this file and the other scripts into one module.
/* global addressBar, animations, copying, cornerNames, fullScreen, pointing, tooltips */

const classAfter = (element, prefix) =>
  [...(element?.classList ?? [])].find((name) => name.startsWith(prefix))?.slice(prefix.length);

function download(name, blob) {
  const link = Object.assign(document.createElement("a"), { download: name });
  link.href = URL.createObjectURL(blob);
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// By how much the full screen enlarges an element.
const zoomOf = (element) =>
  Number(element.closest("[data-lecture]")?.style.getPropertyValue("--rps-zoom") || 1);

// An element's place in the window's pixels. Safari before 26.4 leaves the enlargement out.
function rectangle(element) {
  const { x, y, width, height } = Element.prototype.getBoundingClientRect.call(element);
  const factor = "currentCSSZoom" in element ? 1 : zoomOf(element);
  return new DOMRect(x * factor, y * factor, width * factor, height * factor);
}

// Where an event happened, as shares of a plot's width and height from its lower left corner.
// eslint-disable-next-line no-unused-vars -- The other scripts call it.
function shares(plot, event) {
  const area = rectangle(plot.querySelector(".plotarea_events"));
  const u = (event.clientX - area.left) / area.width;
  return { u, v: (area.bottom - event.clientY) / area.height };
}

async function render({ model: script, el }) {
  const model = await script.widget_manager.get_model(script.get("bridge"));
  const view = Math.random();
  const ended = new AbortController();
  const { signal } = ended;
  const root = () => el.closest(".rps-page");
  const served = () => location.pathname.includes("/voila/render/");
  const send = (action, more) => model.comm_live && model.send({ action, view, ...more });
  const listen = (type, selector, handler) =>
    document.addEventListener(
      type,
      (event) => {
        const target = event.target.closest?.(selector);
        if (target && root()?.contains(target)) handler(event, target);
      },
      { capture: true, passive: false, signal },
    );
  function watch(event, handler) {
    model.on(event, handler);
    signal.addEventListener("abort", () => model.off(event, handler));
  }
  // A notebook may show one page twice; an answer is for the view that asked.
  const hear = (key, handler) =>
    watch("msg:custom", (message, buffers) => {
      if (message.view === view && key in message) handler(message, buffers);
    });

  // Widgets render at their own pace, so labels and links are brought up to date after changes.
  let timer;
  const refreshSoon = () => (timer ??= setTimeout(refresh, 300));
  const context = { model, view, root, served, send, listen, watch, hear, refreshSoon, signal };
  const bar = addressBar(context);
  const makers = [copying, pointing, fullScreen, cornerNames, tooltips, animations];
  const parts = [bar, ...makers.map((make) => make({ ...context, link: bar.link }))];
  const watcher = new MutationObserver(() => {
    for (const part of parts) part.changed?.();
    refreshSoon();
  });
  function refresh() {
    timer = undefined;
    if (signal.aborted) return;
    if (!root()) return refreshSoon();
    watcher.observe(root(), { childList: true, subtree: true, attributeFilter: ["class"] });
    for (const status of root().querySelectorAll(".rps-notice")) status.role = "status";
    for (const part of parts) part.refresh?.();
  }

  listen("click", "button[data-rps]:not([data-rps=copy])", async (_, button) => {
    const message = [button.dataset.rps, { panel: classAfter(button.closest(".rps-panel"), "rps-id-") }];
    await controlsAnswered(root());
    send(...message);
  });
  hear("name", ({ name }, buffers) => download(name, new Blob(buffers)));
  addEventListener("pagehide", () => send("hidden"), { signal });
  addEventListener("pageshow", () => send("shown"), { signal });
  refreshSoon();
  send("shown");
  return () => {
    ended.abort();
    watcher.disconnect();
  };
}

// Resolves when no element of the page matches, or after some seconds.
async function noneMatches(page, selector, seconds) {
  const end = performance.now() + 1000 * seconds;
  while (page.querySelector(selector) && performance.now() < end) {
    await new Promise((resume) => setTimeout(resume, 20));
  }
}

// What was typed before a click must reach the kernel before the click does.
const controlsAnswered = (page) => noneMatches(page, ".rps-controls[data-awaited]", 10);

export default { render };
