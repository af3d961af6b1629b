// The browser's half of animation.py: it asks for frames while they can be seen, and paints them.
/* global classAfter, rectangle, zoomOf */
/* exported animations */

const FRAME_INTERVAL = 1000 / 30;
// Several requests may be on their way, so that a distant server gives as many frames as a near one.
const MOST_UNANSWERED = 6;
const LOST_AFTER = 3000;
const FULL = 2 ** 16 - 1;

// The canvas reaches this many pixels beyond the plot's area, for dots on its edge.
const RIM = 14;

// Calls `visit` with the pixel of each of a layer's places, in an area of that size.
function eachPlace({ places }, width, height, visit) {
  for (let i = 0; i < places.length; i += 2) {
    visit((width * places[i]) / FULL, height * (1 - places[i + 1] / FULL));
  }
}

// Without a graphics card, stamping a small picture is several times quicker than filling a circle.
const stamps = new Map();
function stamp(colour, diameter) {
  const name = `${colour} ${diameter.toFixed(1)}`;
  if (!stamps.has(name)) {
    if (stamps.size > 200) stamps.clear();
    const side = Math.ceil(diameter) + 2;
    const canvas = new OffscreenCanvas(side, side);
    const pen = canvas.getContext("2d");
    pen.fillStyle = colour;
    pen.arc(side / 2, side / 2, diameter / 2, 0, 2 * Math.PI);
    pen.fill();
    stamps.set(name, canvas.transferToImageBitmap());
  }
  return stamps.get(name);
}

// The moving layers of one plot, on a canvas between its grid and its marks.
class Overlay {
  layers = [];

  constructor(area) {
    this.area = area;
    this.plot = area.closest(".bqplot");
    this.canvas = Object.assign(document.createElement("canvas"), { className: "rps-moving" });
    this.canvas.overlay = this;
    area.ownerSVGElement.before(this.canvas);
  }

  get size() {
    return [this.area.width.baseVal.value, this.area.height.baseVal.value];
  }

  colour(ink) {
    return getComputedStyle(this.plot).getPropertyValue(ink.match(/--[\w-]+/)[0]);
  }

  // Follow the plot's size, at the resolution of the screen.
  fit() {
    const zoom = zoomOf(this.plot);
    const corner = rectangle(this.plot);
    const area = rectangle(this.area);
    this.pixels = zoom * devicePixelRatio;
    const [width, height] = this.size.map((side) => Math.round((side + 2 * RIM) * this.pixels));
    Object.assign(this.canvas, { width, height });
    Object.assign(this.canvas.style, {
      left: `${(area.x - corner.x) / zoom - RIM}px`,
      top: `${(area.y - corner.y) / zoom - RIM}px`,
      width: `${width / this.pixels}px`,
      height: `${height / this.pixels}px`,
    });
    this.paint();
  }

  paint() {
    const { canvas, pixels } = this;
    const [width, height] = this.size.map((side) => side * pixels);
    const pen = canvas.getContext("2d");
    const rim = RIM * pixels;
    pen.clearRect(0, 0, canvas.width, canvas.height);
    for (const layer of this.layers) {
      pen.globalAlpha = layer.opacity;
      if (layer.kind === "dots") {
        const dot = stamp(this.colour(layer.ink), layer.size * height);
        const shift = rim - dot.width / 2;
        eachPlace(layer, width, height, (x, y) =>
          pen.drawImage(dot, Math.round(x + shift), Math.round(y + shift)),
        );
      } else {
        Object.assign(pen, { lineWidth: layer.size * pixels, lineJoin: "bevel" });
        pen.strokeStyle = this.colour(layer.ink);
        pen.beginPath();
        eachPlace(layer, width, height, (x, y) => pen.lineTo(x + rim, y + rim));
        pen.stroke();
      }
    }
  }
}

function animate(buttons, model, signal) {
  const panel = buttons.closest(".rps-panel");
  let [layers, painted] = [[], true];
  let [asked, answered, inSight] = [0, 0, false];
  let timer, askedAt;

  const overlays = () => [...panel.querySelectorAll(".rps-moving")].map((each) => each.overlay);
  // bqplot resizes a plot's area some time after the window.
  const resized = new MutationObserver(() => overlays().forEach((overlay) => overlay.fit()));
  const themed = new MutationObserver(() => paint());
  themed.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });

  function paint() {
    painted = true;
    for (const overlay of overlays()) {
      const id = classAfter(overlay.plot.closest(".rps-figure"), "rps-id-");
      overlay.layers = layers.filter((layer) => layer.figure === id);
      overlay.paint();
    }
  }

  // A figure may be rendered after the first frame has come, and enlarged without a change of size.
  function refresh() {
    const bare = panel.querySelectorAll(".bqplot:not(:has(.rps-moving)) .plotarea_events");
    for (const area of bare) {
      new Overlay(area);
      resized.observe(area, { attributeFilter: ["width", "height"] });
    }
    const pixels = zoomOf(panel) * devicePixelRatio;
    const unfit = overlays().filter((overlay) => overlay.pixels !== pixels);
    for (const overlay of unfit) overlay.fit();
    if (unfit.length) paint();
    update();
  }

  function receive(message, [buffer] = []) {
    if (message.number) answered = Math.min(message.number, asked);
    if (!message.layers) return;
    const start = buffer?.byteOffset ?? 0;
    const all = new Uint16Array((buffer?.buffer ?? buffer)?.slice(start, start + buffer.byteLength));
    let first = 0;
    layers = message.layers.map((layer) => ({
      ...layer,
      places: all.subarray(first, (first += 2 * layer.count)),
    }));
    if (painted) requestAnimationFrame(paint);
    painted = false;
  }

  function ask(action) {
    if (asked - answered >= MOST_UNANSWERED && performance.now() - askedAt < LOST_AFTER) return;
    askedAt = performance.now();
    if (model.comm_live) model.send({ action, number: ++asked });
  }

  function update() {
    const playing = model.get("playing");
    const play = buttons.querySelector(".rps-play");
    const text = playing ? "Pause" : "Play";
    if (play && play.textContent !== text) play.textContent = text;
    const running = playing && !model.get("at_rest") && inSight && !document.hidden;
    if (running) timer ??= setInterval(ask, FRAME_INTERVAL, "advance");
    else timer = void clearInterval(timer);
  }

  const watcher = new IntersectionObserver((entries) => {
    inSight = entries.at(-1).isIntersecting;
    if (inSight) ask("look");
    update();
  });
  watcher.observe(panel);
  model.on("msg:custom", receive);
  model.on("change", update);
  document.addEventListener("visibilitychange", update, { signal });
  signal.addEventListener("abort", () => {
    clearInterval(timer);
    watcher.disconnect();
    resized.disconnect();
    themed.disconnect();
    model.off("msg:custom", receive);
    model.off("change", update);
  });

  buttons.addEventListener(
    "click",
    ({ target }) => {
      if (target.closest(".rps-restart")) model.send({ action: "restart" });
      if (!target.closest(".rps-play")) return;
      model.set("playing", !model.get("playing"));
      model.save_changes();
    },
    { signal },
  );
  refresh();
  return refresh;
}

function animations({ model, root, signal }) {
  const running = new Map();
  function end(buttons) {
    running.get(buttons).ended.abort();
    running.delete(buttons);
  }
  async function begin(buttons) {
    const entry = { ended: new AbortController() };
    running.set(buttons, entry);
    const own = await model.widget_manager.get_model(classAfter(buttons, "rps-model-"));
    if (!entry.ended.signal.aborted) entry.refresh = animate(buttons, own, entry.ended.signal);
  }
  signal.addEventListener("abort", () => [...running.keys()].forEach(end));
  return {
    refresh() {
      for (const [buttons, entry] of running) {
        if (root().contains(buttons)) entry.refresh?.();
        else end(buttons);
      }
      for (const buttons of root().querySelectorAll(".rps-panel .rps-animation")) {
        if (!running.has(buttons)) begin(buttons);
      }
    },
  };
}
