// What surrounds the widgets: the theme, the loading message, and the life of the page's kernel.
(() => {
  const url = new URL(location);

  // The cookie holds the token from now on; it need not stand on a projector or in a bookmark.
  if (url.searchParams.has("token")) {
    url.search = url.search.slice(1).split("&").filter((part) => !part.startsWith("token=")).join("&");
    history.replaceState(null, "", url);
  }

  // ?theme= holds for the tab, so that links between the pages need not carry it.
  let theme = url.searchParams.get("theme");
  try {
    if (theme) sessionStorage.setItem("rpsnoise-theme", theme);
    else theme = sessionStorage.getItem("rpsnoise-theme");
  } catch {
    // The browser forbids storage: the theme then holds for this page.
  }
  const prefersDark = matchMedia("(prefers-color-scheme: dark)");
  function applyTheme() {
    const dark = theme === "dark" || (theme !== "light" && prefersDark.matches);
    document.getElementById("dark-theme").media = dark ? "all" : "not all";
    document.documentElement.style.colorScheme = dark ? "dark" : "light";
    document.body.classList.toggle("theme-dark", dark);
    document.body.classList.toggle("theme-light", !dark);
    document.body.dataset.jpThemeLight = !dark;
    document.body.dataset.jpThemeName = dark ? "JupyterLab Dark" : "JupyterLab Light";
  }
  applyTheme();
  prefersDark.addEventListener("change", applyTheme);

  // The settings come twice, and only the second time with the kernel's id. Voilà has the first.
  const settings = () =>
    JSON.parse([...document.querySelectorAll("#jupyter-config-data")].pop()?.textContent ?? "{}");
  addEventListener("DOMContentLoaded", () => (document.body.dataset.kernelId = settings().kernelId));

  // Voilà ends the kernel on beforeunload, which phones do not send and a download link does.
  addEventListener("beforeunload", (event) => event.stopImmediatePropagation());
  addEventListener("pagehide", () => {
    const { baseUrl, kernelId } = settings();
    if (!kernelId) return;
    const xsrf = document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "";
    navigator.sendBeacon(`${baseUrl}voila/api/shutdown/${kernelId}`, new URLSearchParams({ _xsrf: xsrf }));
  });
  // The back button may restore a page whose kernel has ended.
  addEventListener("pageshow", (event) => event.persisted && location.reload());

  // ipywidgets looks for a widget for 2 s. If it arrives while a busy browser passes that deadline,
  // the page would show "model not found" for good. So the search begins once the widget is there.
  let app;
  Object.defineProperty(window, "jupyterapp", {
    get: () => app,
    set(started) {
      const manager = (app = started).widgetManager;
      const find = manager?.get_model.bind(manager);
      if (!find) return;
      manager.get_model = async (id) => {
        while (!manager.has_model(id) && !manager.restoredStatus) {
          await new Promise((resume) => setTimeout(resume, 20));
        }
        return find(id);
      };
    },
  });

  // Little may happen while the tab waits, or it would take the processor from Python.
  function when(condition, action) {
    if (condition()) action();
    else setTimeout(when, document.readyState === "complete" ? 50 : 500, condition, action);
  }

  // Voilà's own message would go before the widgets come, and leave the page blank for a while.
  const output = ".jupyter-widgets, .jp-RenderedText, .jp-RenderedHTMLCommon";
  when(
    () => window.themeLoaded && document.querySelector(output),
    () => document.getElementById("rpsnoise-loading").remove(),
  );

  // A lost network may come back. A kernel that died comes back empty.
  const kernel = () => window.jupyterapp?.widgetManager?.kernel;
  when(
    () => kernel()?.connectionStatus === "connected",
    () => {
      let died = false;
      function update() {
        died ||= /restarting|dead/.test(kernel().status);
        const alive = !died && kernel().connectionStatus === "connected";
        document.getElementById("rpsnoise-lost").hidden = alive;
      }
      kernel().statusChanged.connect(update);
      kernel().connectionStatusChanged.connect(update);
    },
  );
})();
