"""`forebuy app`."""

import importlib.util
from typing import Annotated

from forebuy.cli.options import option
from forebuy.cli.output import tell
from forebuy.errors import InputError

_PORT = "The port. By default it is 8501, or any free one if that is in use."
_HOST = "The address to listen on. By default only this computer can reach the app."


def app(
    port: Annotated[int | None, option(_PORT, min=0, max=65535)] = None,
    host: Annotated[str, option(_HOST, "ADDRESS")] = "127.0.0.1",
    browser: Annotated[bool, option("Open the app in a browser.")] = True,
) -> None:
    """Plan in a browser: upload your files, fill in a form and download the report."""
    if importlib.util.find_spec("streamlit") is None:
        raise InputError(
            "the app needs Streamlit, which comes with the app extra",
            'In your clone of Forebuy, run: python -m pip install -c constraints.txt -e ".[app]"',
        )
    from forebuy.app.server import serve

    serve(host, port, browser, tell)
