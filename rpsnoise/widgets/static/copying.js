// Copy link and Copy Python. They copy what the kernel has once it knows of all that was typed.
/* global controlsAnswered, noneMatches */
/* exported copying */

function copying({ root, send, listen, hear, link }) {
  const waiting = [];
  hear("python", ({ python }) => waiting.shift()?.(python));

  async function presentText(isLink) {
    await controlsAnswered(root());
    // A browser lets a page copy for only a few seconds after a click.
    if (!isLink) await noneMatches(root(), ".rps-panel.rps-stale.rps-busy", 2);
    const python = await new Promise((resolve) => {
      waiting.push(resolve);
      send("copy");
    });
    return isLink ? link() : python;
  }

  // The next copy, by the page or by Ctrl-C, takes this text. The full screen has no field for it.
  function offer(text) {
    function supply(event) {
      event.clipboardData.setData("text/plain", text);
      event.preventDefault();
    }
    document.addEventListener("copy", supply, { once: true, signal: AbortSignal.timeout(10_000) });
  }

  listen("click", "button[data-rps=copy], .rps-copy-view", async (_, button) => {
    const field = button.dataset.rps && button.closest(".rps-card").querySelector(".rps-link, textarea");
    document.activeElement?.closest("input")?.blur(); // A tap leaves the keyboard in its box.
    button.classList.remove("rps-copied", "rps-not-copied");
    const text = presentText(!field || field.matches(".rps-link"));
    let copied = true;
    try {
      // Safari takes a text that comes later only as a promise.
      const blob = text.then((plain) => new Blob([plain], { type: "text/plain" }));
      await navigator.clipboard.write([new ClipboardItem({ "text/plain": blob })]);
    } catch {
      // There is no clipboard on a plain http address, as in a lecture room.
      if (field) {
        field.value = await text;
        field.select();
      } else offer(await text);
      copied = document.execCommand("copy");
    }
    button.classList.add(copied ? "rps-copied" : "rps-not-copied");
    setTimeout(() => button.classList.remove("rps-copied"), 1500);
  });
  return {};
}
