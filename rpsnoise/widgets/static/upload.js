// The browser's half of Upload in upload.py.

function render({ model, el }) {
  const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
  const button = Object.assign(document.createElement("button"), {
    className: "jupyter-widgets jupyter-button widget-button",
    textContent: model.get("label"),
  });
  button.addEventListener("click", () => input.click());
  input.addEventListener("change", async () => {
    const [file] = input.files;
    if (!file) return;
    try {
      const content = await file.slice(0, model.get("limit") + 1).arrayBuffer();
      model.send({ name: file.name }, undefined, [content]);
    } catch {
      model.send({ name: file.name, failed: true });
    }
    input.value = ""; // so that the same file can be chosen again once it is mended
  });
  el.append(button, input);

  // A vast paste would cut the connection too. What is left of it is still refused as too large.
  const ended = new AbortController();
  const limitPaste = ({ target }) => {
    if (el.closest(".rps-game") && target.matches?.(".rps-game-paste textarea")) {
      target.maxLength = model.get("limit") + 1;
    }
  };
  document.addEventListener("focusin", limitPaste, { signal: ended.signal });
  // Cells from a spreadsheet, pasted into one box of the grid.
  const pasteCells = (event) => {
    const boxes = [...(el.closest(".rps-game")?.querySelectorAll(".rps-game-grid input") ?? [])];
    const cells = event.clipboardData.getData("text/plain").slice(0, model.get("limit") + 1);
    if (!boxes.includes(event.target) || !/[\t\r\n]/.test(cells.trim())) return;
    event.preventDefault();
    event.target.blur(); // A box that has the keyboard would not show its new value.
    model.send({ box: boxes.indexOf(event.target), cells });
  };
  document.addEventListener("paste", pasteCells, { signal: ended.signal });
  return () => ended.abort();
}

export default { render };
