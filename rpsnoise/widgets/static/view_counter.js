// The browser's half of view_counter.py.

function render({ model, el }) {
  const say = (news) => model.send({ news });
  // A notebook also renders outputs that are not in the document, some of which it then drops.
  const watcher = new ResizeObserver(() => {
    if (!el.isConnected) return;
    watcher.disconnect();
    say("present");
  });
  el.style.minWidth = "1px"; // an element without any size is not observed
  watcher.observe(el);
  const answerRollCall = () => (el.isConnected ? say("present") : watcher.observe(el));
  model.on("msg:custom", answerRollCall);

  const views = (globalThis.rpsnoiseViews ??= new Map());
  const page = model.get("page");
  views.set(page, (views.get(page) ?? 0) + 1);
  return () => {
    watcher.disconnect();
    model.off("msg:custom", answerRollCall);
    views.set(page, views.get(page) - 1);
    if (views.get(page) === 0 && views.delete(page)) say("gone");
  };
}

export default { render };
