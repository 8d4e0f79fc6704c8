"""Serving the page from one process, on any platform."""

import sys

from waitress import create_server

from lvdash.scenario.errors import InputError
from lvdash.ui.app import create_app


def serve(host: str, port: int) -> None:
    if not 0 <= port <= 65535:
        raise InputError(f"The port is {port}. Choose one from 0 to 65535.")
    app = create_app()
    try:
        server = create_server(app.server, host=host, port=port, threads=16, connection_limit=500)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot listen on {host}:{port}: {error}. Choose another --host or --port.") from None
    address = f"http://{host}:{getattr(server, 'effective_port', port)}{app.config.routes_pathname_prefix}"
    print(f"lvdash is at {address} (Ctrl+C stops it)", file=sys.stderr, flush=True)
    server.run()
