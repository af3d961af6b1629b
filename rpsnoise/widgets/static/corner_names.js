// Room for the names at a figure's corners. Below a small triangle they move apart, and if need be
// shrink. A diagram tells the style sheet its shape, which leaves room on both sides of it.
/* global classAfter, rectangle, zoomOf */
/* exported cornerNames */

const NAME_GAP = 8;

function fitNames(figure) {
  const texts = [...figure.querySelectorAll(".bqplot text")].filter((text) => rectangle(text).width);
  const [left, right] = ["start", "end"].map((side) =>
    texts.find((text) => getComputedStyle(text).textAnchor === side),
  );
  if (!left || !right) return;
  for (const { style } of [left, right]) style.translate = style.scale = "";
  const [a, b, room] = [left, right, figure].map(rectangle);
  const zoom = zoomOf(figure);
  const overlap = a.right + NAME_GAP * zoom - b.left;
  if (overlap <= 0) return;
  const shift = Math.min(overlap / 2, Math.max(0, a.left - room.left));
  const scale = 1 - (overlap - 2 * shift) / (a.width + b.width);
  Object.assign(left.style, { translate: `${-shift / zoom}px`, scale });
  Object.assign(right.style, { translate: `${shift / zoom}px`, scale });
}

function cornerNames({ model, root, refreshSoon, signal }) {
  // bqplot resizes a plot's area some time after the window.
  const resized = new MutationObserver(refreshSoon);
  signal.addEventListener("abort", () => resized.disconnect());
  function refresh() {
    for (const area of root().querySelectorAll(".rps-simplex .plotarea_events")) {
      resized.observe(area, { attributeFilter: ["width"] });
      fitNames(area.closest(".rps-figure"));
    }
    for (const diagram of root().querySelectorAll(".rps-diagram")) {
      model.widget_manager
        .get_model(classAfter(diagram, "rps-id-"))
        .then((plot) => diagram.style.setProperty("--rps-shape", plot.get("max_aspect_ratio")));
    }
  }
  return { refresh };
}
