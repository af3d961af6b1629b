// The keys of a lecture. They work whichever control was used last.
/* exported lectureKeys */

const PLAYER = { " ": ".rps-play", r: ".rps-restart" };
const TYPING = "input:not([type=checkbox], [type=range]), textarea, select, [contenteditable=true]";

const isShown = (element) => element.offsetWidth && getComputedStyle(element).visibility === "visible";

function lectureKeys({ model, root, served, signal }, { isOn, fill, leave, pin, step }) {
  const all = (selector) => [...root().querySelectorAll(selector)];
  let byKeyboard = false;
  addEventListener("pointerdown", () => (byKeyboard = false), { capture: true, signal });

  // Whether the element that has the keyboard needs this key for itself.
  function needs(element, key) {
    if (key.length > 1) return false;
    // A number has none of our letters, and a menu can do without them.
    const isControl = element.closest(".rps-controls") !== null;
    if (!isControl && element.closest(TYPING)) return true;
    if (element.matches("[data-typing]")) return true;
    // One who came by Tab presses a button or opens a menu with the space bar.
    return key === " " && byKeyboard && element.matches("button, summary, select, [type=checkbox]");
  }

  function pressed(event) {
    const page = root();
    if (event.key === "Tab") byKeyboard = true;
    if (!page || event.ctrlKey || event.metaKey || event.altKey) return;
    const active = page.contains(event.target) ? event.target : null;
    // In a notebook, keys belong to the page only while the user is plainly at it.
    const alone = served() && document.querySelectorAll(".rps-page").length === 1;
    if (!(isOn() || active || alone || page.matches(":hover"))) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if ((active || !isOn()) && event.target.closest && needs(event.target, key)) return;
    const target =
      all("[data-focus]").pop() ??
      all(":is(.rps-panel, .rps-figure):hover").pop() ??
      active?.closest(".rps-figure, .rps-panel") ??
      page.querySelector(".rps-panel");
    if (!target) return;
    const button = key in PLAYER && all(PLAYER[key]).find(isShown);
    if (key === "f") isOn() ? leave() : fill(target);
    else if (key === "p" && model.get("page")) pin(target.closest(".rps-panel"));
    else if (button) button.click();
    else if (key === "Escape" && isOn()) leave();
    else if (key === "PageDown" && isOn()) step(1);
    else if (key === "PageUp" && isOn()) step(-1);
    else if (key !== "r" || !active) {
      // The notebook behind the full screen must not take keys for its own commands.
      if (isOn() && !active && key !== "Tab" && !/^F\d/.test(key)) event.stopPropagation();
      return;
    }
    // Firefox would press a button when the space bar is let go.
    if (key === " ") active?.closest("button")?.blur();
    event.preventDefault();
    event.stopPropagation();
  }
  addEventListener("keydown", pressed, { capture: true, signal });
}
