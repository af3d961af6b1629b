"""Voilà's settings for the pages, as the `rpsnoise` command and as a server extension.

A Jupyter server reads this file when its folder is on both JUPYTER_CONFIG_PATH and JUPYTER_PATH.
It does not import the package, so that the server does not hold the numerical libraries.
"""

import importlib.util
import re
import sys
from importlib.metadata import EntryPoint
from pathlib import Path
from typing import Any

import jinja2
from jupyter_client.provisioning import KernelProvisionerFactory
from voila.exporter import VoilaExporter


def load(name: str) -> Any:
    """A module of `rpsnoise.app`, without the rest of the package."""
    if (full := f"rpsnoise.app.{name}") not in sys.modules:
        found = importlib.util.spec_from_file_location(
            full, Path(__file__).parents[1] / f"{name}.py"
        )
        assert found and found.loader
        sys.modules[full] = importlib.util.module_from_spec(found)
        found.loader.exec_module(sys.modules[full])
    return sys.modules[full]


scripts = load("scripts")


def before_page(request: Any, **_: Any) -> None:
    # Without this cookie, the server refuses a closing tab's request to end its kernel.
    request.xsrf_token  # noqa: B018 (reading the token sets the cookie)
    if not request.settings.get("rpsnoise_scripts"):  # the command has a route of its own
        request.settings["rpsnoise_scripts"] = True
        route = re.escape(request.base_url + scripts.ROUTE), scripts.Scripts
        request.application.add_handlers(".*", [route])


def page_settings(page_config: dict[str, Any], **_: Any) -> dict[str, Any]:
    """Without an address for MathJax, Voilà takes the one that it bundles."""
    return page_config | {
        "fullMathjaxUrl": None,
        "mathjaxConfig": None,
        "rpsnoiseScripts": scripts.address(),
    }


class CompiledTemplates(jinja2.BytecodeCache):
    """Voilà would compile all its templates anew for each visitor."""

    def __init__(self) -> None:
        self._kept: dict[str, bytes] = {}

    def load_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        bucket.bytecode_from_string(self._kept.get(bucket.key, b""))

    def dump_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        self._kept[bucket.key] = bucket.bytecode_to_string()


def with_cache(exporter: VoilaExporter, cache: Any = CompiledTemplates()) -> Any:  # noqa: B008
    environment = super(VoilaExporter, exporter)._create_environment()
    environment.bytecode_cache = cache
    return environment


VoilaExporter._create_environment = with_cache
config = get_config()  # type: ignore[name-defined]  # noqa: F821

provisioner = EntryPoint("rpsnoise", f"{load('spares').__name__}:Provisioner", "")
KernelProvisionerFactory.provisioners[provisioner.name] = provisioner
config.KernelProvisionerFactory.default_provisioner_name = provisioner.name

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
voila.prelaunch_hook = before_page
voila.page_config_hook = page_settings
voila.extension_allowlist = scripts.EXTENSIONS
