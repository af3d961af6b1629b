"""The `rpsnoise` command. Heavy imports wait until the arguments have been read."""

import argparse
import signal
import sys
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path

import rpsnoise as rn

from . import address, environment, head_start, notebooks


def main(argv: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(argv)
    try:
        if options.copy_notebooks is not None:
            _copy_notebooks(options.copy_notebooks.expanduser())
        elif options.warm_up:
            from .warm_up import warm_up

            warm_up()
        else:
            _serve(options)
    except (ValueError, OSError) as error:
        print(f"rpsnoise: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="rpsnoise",
        description="Serve the dashboards on evolutionary games with noise and mutations.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "page",
        nargs="?",
        choices=notebooks.PAGES,
        default=notebooks.PAGES[0],
        metavar="PAGE",
        help="the page to open: %(choices)s (default: %(default)s)",
    )
    parser.add_argument(
        "--port",
        type=_port,
        metavar="P",
        help=f"the port, 0 for any free one (default: {address.DEFAULT_PORT} if it is free)",
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the URL")
    parser.add_argument(
        "--ip",
        default="localhost",
        metavar="ADDRESS",
        help="the address to listen on (default: localhost); 0.0.0.0 serves a room. "
        "Any address but a loopback one takes a token",
    )
    parser.add_argument(
        "--token", help="the token that visitors need (default: a random one where one is needed)"
    )
    instead = parser.add_argument_group("instead of serving").add_mutually_exclusive_group()
    instead.add_argument(
        "--copy-notebooks",
        type=Path,
        metavar="DIR",
        help="copy the pages and lessons to DIR, for JupyterLab; overwrites nothing",
    )
    instead.add_argument(
        "--warm-up",
        action="store_true",
        help="compile, and compute the pages' presets, so that no visitor has to wait for that",
    )
    parser.add_argument("--version", action="version", version=f"rpsnoise {rn.__version__}")
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 0 to 65535")
    return int(text)


def _copy_notebooks(destination: Path) -> None:
    for path, copied in notebooks.copy_to(destination).items():
        print(f"Copied {path}" if copied else f"Kept {path}, which exists already")
    print("Open them in a JupyterLab that is installed beside rpsnoise (its `lab` extra).")


def _serve(options: argparse.Namespace) -> None:
    if not options.ip.strip():
        raise ValueError("--ip is empty; give an address of this computer, or 0.0.0.0 for all")
    token = address.choose_token(options.ip, options.token)
    sockets = address.listen(options.ip, options.port)
    links = address.links(options.ip, sockets[0].getsockname()[1], options.page, token)

    def announce() -> None:
        print("rpsnoise is running at", *links, sep="\n    ")
        if token:
            print(f"Visitors need the token {token}")
        print("Press Ctrl-C to stop.", flush=True)
        if not options.no_browser:
            # Some browsers' launchers return only when their window closes.
            threading.Thread(target=webbrowser.open, args=(links[0],), daemon=True).start()

    # Jupyter's schema checker would spend a third of the start on an optional grammar of IRIs.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    with environment.own_jupyter() as scratch, head_start.preparing(options.page):
        from .server import serve

        serve(sockets, options.page, token, announce, scratch)
