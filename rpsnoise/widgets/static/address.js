// The tabs and the address bar, which holds the settings. Back and Forward bring back earlier ones.
/* exported addressBar */

function addressBar({ model, root, served, send, listen, watch, hear, refreshSoon, signal }) {
  const tabs = () => [...(root()?.querySelectorAll("nav a[data-page]") ?? [])];
  const pageInAddress = () => location.pathname.match(/([^/]*)\.ipynb$/)?.[1];
  // Only the pages' own notebooks may be renamed in the address bar, and not a lesson.
  const renamable = () => served() && tabs().some((tab) => tab.dataset.page === pageInAddress());

  // Addresses are made from the settings alone: the present one may hold the server's token.
  function link(page = model.get("page")) {
    const query = model.get("too_long") ? "settings=too-long" : model.get("query");
    const tail = query && `?${query}`;
    if (!served()) return `${page}.ipynb${tail}`;
    return new URL((renamable() ? `${page}.ipynb` : location.pathname) + tail, location.href).href;
  }

  // Settings that fit no link are kept in the browser's history instead, and so outlive a reload.
  let backedUp = 0;
  hear("scenario", ({ scenario }) => model.get("too_long") && history.replaceState({ scenario }, ""));
  if (served() && history.state?.scenario) send("restore", history.state);
  addEventListener(
    "popstate",
    ({ state }) => {
      const query = location.search.slice(1);
      if (renamable()) send("restore", { ...state, page: pageInAddress(), query });
    },
    { signal },
  );

  function refresh() {
    const [page, changes] = [model.get("page"), model.get("too_long")];
    for (const tab of root().querySelectorAll("a[data-page]")) {
      tab.href = link(tab.dataset.page);
      tab.setAttribute("aria-current", tab.dataset.page === page ? "page" : "false");
    }
    for (const field of root().querySelectorAll(".rps-link")) field.value = link();
    if (!renamable()) return;
    if (link() !== location.href) history.replaceState(null, "", link());
    document.title = `${tabs().find((tab) => tab.dataset.page === page)?.textContent} · rpsnoise`;
    if (changes && changes !== backedUp) send("backup");
    backedUp = changes;
  }

  // Before another tab or a preset, so that Back leads to the present settings.
  function leaveMark() {
    refresh();
    if (renamable()) history.pushState(history.state, "");
  }
  listen("click", "[data-rps^=preset]", leaveMark);
  listen("click", "a[data-page]", (event, tab) => {
    if (renamable() && (event.ctrlKey || event.metaKey || event.shiftKey)) return;
    event.preventDefault();
    event.stopPropagation();
    if (tab.dataset.page !== model.get("page")) leaveMark();
    send("page", { page: tab.dataset.page });
  });
  watch("change:query change:page change:too_long", refreshSoon);
  return { refresh, link };
}
