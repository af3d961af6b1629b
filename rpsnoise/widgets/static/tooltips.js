// The values under the pointer, or under a tap. tooltips.py finds them.
/* global classAfter, rectangle, shares, zoomOf */
/* exported tooltips */

function tooltips({ model, view, root, listen, hear, signal }) {
  const [tip, ring] = ["rps-tip", "rps-ring"].map((className) =>
    Object.assign(document.createElement("div"), { className }),
  );
  let plot = null;
  let place, shown;
  let count = 0;

  function ask() {
    const figure = classAfter(plot.closest(".rps-figure"), "rps-id-");
    model.set("hover", { figure, view, count: ++count, ...place });
    model.save_changes();
  }
  function clear() {
    tip.remove();
    ring.remove();
  }
  function leave() {
    plot = null;
    clear();
  }
  function follow(event, target) {
    if (!target.querySelector(".plotarea_events")) return;
    [plot, place] = [target, shares(target, event)];
    ask();
  }

  function receive(message) {
    if (!plot) return;
    const figure = plot.closest(`.rps-id-${message.figure}`);
    if (!figure) return;
    // A dimmed figure is for other settings than the controls'.
    if (!message.tip || figure.closest(".rps-stale")) return clear();
    const { html, u, v } = message.tip;
    if (html !== shown) tip.innerHTML = shown = html;
    if (tip.parentElement !== figure) figure.append(ring, tip);
    const zoom = zoomOf(figure);
    const area = rectangle(plot.querySelector(".plotarea_events"));
    const [x, y] = [area.left + u * area.width, area.bottom - v * area.height];
    const [corner, page, size] = [figure, root(), tip].map(rectangle);
    function put(element, left, top) {
      element.style.left = `${(left - corner.left) / zoom}px`;
      element.style.top = `${(top - corner.top) / zoom}px`;
    }
    put(ring, x, y);
    const gap = 14 * zoom;
    const fitsRight = x + gap + size.width < Math.min(page.right, innerWidth);
    const lowest = Math.min(page.bottom, innerHeight) - size.height - 4;
    const left = Math.max(page.left, fitsRight ? x + gap : x - gap - size.width);
    put(tip, left, Math.max(page.top, 0, Math.min(y - size.height / 2, lowest)));
  }

  const PLOT = ".rps-figure > .bqplot";
  const byFinger = (event) => event.pointerType === "touch";
  listen("pointermove", PLOT, (event, target) => {
    if (!byFinger(event)) event.buttons ? leave() : follow(event, target);
  });
  listen("pointerup", PLOT, (event, target) => byFinger(event) && follow(event, target));
  listen("pointerleave", PLOT, (event, target) => {
    if (!byFinger(event) && event.target === target) leave();
  });
  document.addEventListener("pointerdown", leave, { capture: true, signal });
  hear("tip", receive);

  // The figure may have changed under a pointer at rest.
  return { refresh: () => (plot?.isConnected ? ask() : leave()) };
}
