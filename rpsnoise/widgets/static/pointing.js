// Clicks, drags, taps and arrow keys on the figures that set the probe or a number.
/* global classAfter, rectangle, shares */
/* exported pointing */

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const PICK = ".rps-pick .bqplot";
const FINGER = 32; // pixels

function pointing({ model, root, listen }) {
  let count = 0;
  function point(figure, where) {
    const id = classAfter(figure.closest(".rps-figure"), "rps-id-");
    model.set("pointer", { figure: id, count: ++count, ...where });
    model.save_changes();
  }
  const pointAt = (figure, event) => point(figure, shares(figure, event));

  // An axis's labels stand for no value. A triangle's names stand for its corners.
  function isOnPlot(figure, event) {
    const { u, v } = shares(figure, event);
    return figure.closest(".rps-simplex") || Math.max(Math.abs(u - 0.5), Math.abs(v - 0.5)) <= 0.51;
  }
  function isOn(element, event) {
    if (!element) return false;
    const { x, y, width, height } = rectangle(element);
    return Math.hypot(event.clientX - x - width / 2, event.clientY - y - height / 2) < FINGER;
  }

  // A finger drags only the probe itself: elsewhere it may be scrolling. Its first tap reads the
  // values, and a second one on the same spot sets them.
  let [dragged, lastTap] = [null, null];
  listen("pointerdown", PICK, (event, figure) => {
    dragged = null;
    if (event.button !== 0 || !isOnPlot(figure, event)) return;
    const probe = figure.closest(".rps-simplex") && [...figure.querySelectorAll(".dot")].pop();
    if (event.pointerType === "touch" && !isOn(probe, event)) return;
    dragged = figure;
    figure.setPointerCapture(event.pointerId);
    if (event.pointerType !== "touch") pointAt(figure, event);
  });
  listen("touchstart", PICK, (event) => dragged && event.preventDefault());
  listen("pointermove", PICK, (event, figure) => figure === dragged && pointAt(figure, event));
  listen("pointercancel", PICK, () => (dragged = lastTap = null));
  listen("pointerup", PICK, (event, figure) => {
    if (!dragged && event.pointerType === "touch" && isOnPlot(figure, event)) {
      const { pageX: x, pageY: y } = event;
      const again = lastTap?.figure === figure && Math.hypot(x - lastTap.x, y - lastTap.y) < FINGER;
      if (again) pointAt(figure, event);
      lastTap = again ? null : { figure, x, y };
    }
    figure.closest(".rps-figure").toggleAttribute("data-tapped", lastTap?.figure === figure);
    dragged = null;
  });
  listen("keydown", ".rps-simplex.rps-pick .bqplot", (event, figure) => {
    if (!ARROWS[event.key]) return;
    event.preventDefault();
    event.stopPropagation();
    point(figure, { nudge: ARROWS[event.key].map((x) => x * (event.shiftKey ? 0.05 : 0.01)) });
  });

  function refresh() {
    for (const figure of root().querySelectorAll(".rps-simplex.rps-pick .bqplot:not([tabindex])")) {
      Object.assign(figure, { tabIndex: 0, role: "application" });
      figure.ariaLabel = "Simplex. The arrow keys move the probe.";
    }
  }
  return { refresh };
}
