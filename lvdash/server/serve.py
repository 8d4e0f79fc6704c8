"""Serving the page from one process, on any platform."""

import logging
import sys
from typing import Any

from waitress import create_server, wasyncore

from lvdash.scenario.errors import InputError
from lvdash.server.app import create_app
from lvdash.server.connections import WithoutRepeats, connection_limit, make_room
from lvdash.server.hosting import MAX_REQUEST_BYTES

_LOOK_AGAIN = 0.25
"""Seconds that a full server waits, at most, before it looks for idle connections again."""


def serve(host: str, port: int) -> None:
    if not 0 <= port <= 65535:
        raise InputError(f"The port is {port}. Choose one from 0 to 65535.")
    app = create_app()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    logging.getLogger("waitress").addFilter(WithoutRepeats())
    sockets: dict[int, Any] = {}
    limit = connection_limit()
    try:
        server = create_server(
            app.server,
            map=sockets,
            host=host,
            port=port,
            threads=16,
            connection_limit=limit,
            max_request_body_size=MAX_REQUEST_BYTES,
        )
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot listen on {host}:{port}: {error}. Choose another --host or --port.") from None
    address = f"http://{host}:{getattr(server, 'effective_port', port)}{app.config.requests_pathname_prefix}"
    print(f"lvdash is at {address} (Ctrl+C stops it)", file=sys.stderr, flush=True)
    try:
        while sockets:
            make_room(sockets, limit)
            # select() cannot watch a file numbered above 1023. Windows, which has no poll(), numbers them otherwise.
            wasyncore.loop(_LOOK_AGAIN, use_poll=True, map=sockets, count=1)
    except KeyboardInterrupt:
        server.task_dispatcher.shutdown()
