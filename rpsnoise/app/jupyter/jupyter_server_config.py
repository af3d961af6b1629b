"""Voilà's settings for the pages, as the `rpsnoise` command and as a server extension.

A Jupyter server reads this file when its folder is on both JUPYTER_CONFIG_PATH and JUPYTER_PATH.
It imports nothing of rpsnoise, so that the server does not hold the numerical libraries.
"""

from typing import Any


def set_xsrf_cookie(request: Any, **_: Any) -> None:
    """Without this cookie, the server refuses a closing tab's request to end its kernel."""
    request.xsrf_token  # noqa: B018 (reading the token sets the cookie)


def use_bundled_mathjax(page_config: dict[str, Any], **_: Any) -> dict[str, Any]:
    return page_config | {"fullMathjaxUrl": None, "mathjaxConfig": None}


config = get_config()  # type: ignore[name-defined]  # noqa: F821
# Above its limit Jupyter drops a kernel's messages, which would leave a stale figure on the page.
config.ZMQChannelsWebsocketConnection.iopub_msg_rate_limit = 0

# A busy server reads a kernel's output late. By default it gives up after 4 s without a word, and
# sends a page that never shows its widgets.
config.VoilaExecutor.iopub_timeout = 120
config.VoilaExecutor.raise_on_iopub_timeout = True
config.VoilaExecutor.startup_timeout = 120
config.VoilaExecutor.cell_timeout_instruction = "The server is too busy. Reload the page later."

voila = config.VoilaConfiguration
voila.template = "rpsnoise"
voila.allow_template_override = "NO"
voila.allow_theme_override = "NO"  # The template reads ?theme= itself.
voila.prelaunch_hook = set_xsrf_cookie
voila.page_config_hook = use_bundled_mathjax
# Other extensions only slow the start, and some of them call other hosts.
voila.extension_allowlist = [
    "@jupyter-widgets/jupyterlab-manager",
    "@voila-dashboards/widgets-manager8",
    "anywidget",
    "bqplot",
    "bqscales",
]
