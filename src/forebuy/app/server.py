"""Starting Streamlit so that it contacts nobody, and by default only this computer reaches it."""

import errno
import importlib
import ipaddress
import os
import socket
import sys
import threading
import time
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import streamlit
from streamlit.web import bootstrap

from forebuy.errors import ForebuyError, InputError
from forebuy.files.tables.limits import MOST

SCRIPT = Path(__file__).with_name("script.py")
_USUAL_PORT = 8501
_LOOK_UPS = ("get_external_ip", "get_internal_ip")
_SETTINGS = {
    "browser.gatherUsageStats": False,
    "client.showErrorDetails": "type",
    "client.showErrorLinks": False,
    "client.toolbarMode": "minimal",
    "global.developmentMode": False,
    "logger.hideWelcomeMessage": True,
    "logger.level": "warning",
    # One run at a time: two would race for the same draft.
    "runner.fastReruns": False,
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,
    "server.baseUrlPath": "",
    "server.enableCORS": True,
    "server.enableXsrfProtection": True,
    "server.fileWatcherType": "none",
    # Headless, Streamlit asks for no e-mail address and writes nothing to the home folder.
    "server.headless": True,
    "server.maxUploadSize": MOST["megabytes"],
    "theme.base": "light",
    "theme.primaryColor": "#0072B2",
}


def serve(host: str, port: int | None, open_browser: bool, tell: Callable[[str], None]) -> None:
    """Run the app until it is interrupted. It will `tell` its address once it answers."""
    _switch_off_look_ups()
    address, port = free_address(host, port)
    if not ipaddress.ip_address(address).is_loopback:
        tell("Warning: the app has no password. Anyone who can reach this address can use it.")
    options = settings(address, port)
    bootstrap.load_config_options(options)
    announcing = (address, port, open_browser, tell)
    threading.Thread(target=_announce, args=announcing, daemon=True).start()
    bootstrap.run(str(SCRIPT), False, [], options)


def _switch_off_look_ups() -> None:
    """Streamlit looks up its address on the internet to judge a request from another site's page.

    No setting turns that off, so the functions are replaced, under every name that they have.
    """
    try:
        module = importlib.import_module("streamlit.net_util")
        look_ups = [getattr(module, name) for name in _LOOK_UPS]
    except (ImportError, AttributeError):
        raise ForebuyError(
            f"Streamlit {streamlit.__version__} no longer has the address look-ups that Forebuy "
            "switches off, so the app might contact other computers, and does not start. Install "
            "the version of Streamlit in constraints.txt."
        ) from None
    for name, loaded in list(sys.modules.items()):
        if name.partition(".")[0] == "streamlit":
            for attribute, value in list(getattr(loaded, "__dict__", {}).items()):
                if any(value is each for each in look_ups):
                    setattr(loaded, attribute, lambda: None)


def settings(address: str, port: int) -> dict[str, Any]:
    """Streamlit's options. They win over any that its own files set."""
    options = _SETTINGS | {"server.address": address, "server.port": port}
    if ipaddress.ip_address(address).is_loopback:
        # Another site's name that points at this computer gets no session.
        options["server.allowedHosts"] = ["localhost", address]
    return options


def free_address(host: str, port: int | None) -> tuple[str, int]:
    """The numeric address of `host`, and a port there that nothing uses."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        with socket.socket(family) as trial:
            if os.name == "posix":
                trial.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            # To a socket, an empty host means every address.
            trial.bind((host or "127.0.0.1", _USUAL_PORT if port is None else port))
            address, found = trial.getsockname()[:2]
            return address, found
    except (OSError, TypeError) as error:
        if getattr(error, "errno", None) not in (errno.EADDRINUSE, errno.EACCES):
            cause = f"{host} is not an address of this computer"
            raise InputError(cause, "Leave it out to use 127.0.0.1.", "--host") from None
        if port is None:
            return free_address(host, 0)
        cause = f"port {port} is in use or reserved"
        raise InputError(cause, "Choose another, or leave it out.", "--port") from None


def _announce(address: str, port: int, open_browser: bool, tell: Callable[[str], None]) -> None:
    address = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(address, address)
    while True:
        with suppress(OSError), socket.create_connection((address, port), timeout=1):
            break
        time.sleep(0.1)
    url = f"http://[{address}]:{port}" if ":" in address else f"http://{address}:{port}"
    tell(f"Forebuy is at {url} (Ctrl+C stops it).")
    if open_browser:
        webbrowser.open(url)
