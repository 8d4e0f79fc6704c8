"""Serving the page from one process, on any platform."""

import logging
import sys

from waitress import create_server

from lvdash.scenario.errors import InputError
from lvdash.server.app import create_app
from lvdash.server.hosting import MAX_REQUEST_BYTES


def serve(host: str, port: int) -> None:
    if not 0 <= port <= 65535:
        raise InputError(f"The port is {port}. Choose one from 0 to 65535.")
    app = create_app()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        server = create_server(
            app.server,
            host=host,
            port=port,
            threads=16,
            connection_limit=500,
            max_request_body_size=MAX_REQUEST_BYTES,
        )
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot listen on {host}:{port}: {error}. Choose another --host or --port.") from None
    address = f"http://{host}:{getattr(server, 'effective_port', port)}{app.config.requests_pathname_prefix}"
    print(f"lvdash is at {address} (Ctrl+C stops it)", file=sys.stderr, flush=True)
    server.run()
