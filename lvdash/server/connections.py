"""Keeping waitress's connections within the open files that the system allows."""

import logging
import sys
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from waitress.channel import HTTPChannel

_MOST_CONNECTIONS = 500
"""Windows can watch 512 sockets."""
_FEWEST_CONNECTIONS = 8
"""One browser's six, beside waitress's own two."""
_FILES_EACH = 2
"""A socket, and the temporary file in which a large request or reply waits."""
_OTHER_FILES = 96
"""Three of the job cache for each thread, the pipes to jobs, and files being read."""
_FREE_SHARE = 0.2
"""Of the connections, kept free for newcomers."""
_IDLE = 0.5
"""Seconds of silence after which a connection may be closed. A drag's requests follow each other faster."""
_REPEAT_AFTER = 600
"""Seconds before the same warning is logged again."""


def connection_limit() -> int:
    """Raises this process's limit on open files as far as is needed and allowed; macOS starts at 256."""
    files = _OTHER_FILES + _FILES_EACH * _MOST_CONNECTIONS
    if sys.platform != "win32":
        import resource

        soft, hard = (
            files if limit == resource.RLIM_INFINITY else min(limit, files)
            for limit in resource.getrlimit(resource.RLIMIT_NOFILE)
        )
        if soft < hard:
            with suppress(OSError, ValueError):
                resource.setrlimit(
                    resource.RLIMIT_NOFILE, (hard, resource.getrlimit(resource.RLIMIT_NOFILE)[1])
                )
                soft = hard
        files = soft
    return max(_FEWEST_CONNECTIONS, (files - _OTHER_FILES) // _FILES_EACH)


def make_room(sockets: Mapping[int, Any], limit: int) -> None:
    """Near the limit, closes the connections idle for longest. A browser holds six, and reopens them unasked."""
    excess = len(sockets) - int(limit * (1 - _FREE_SHARE))
    if excess <= 0:
        return
    since = time.time() - _IDLE
    idle = [
        channel
        for channel in list(sockets.values())
        if isinstance(channel, HTTPChannel)
        and channel.last_activity < since
        and not (channel.requests or channel.request or channel.total_outbufs_len)
    ]
    for channel in sorted(idle, key=lambda channel: channel.last_activity)[:excess]:
        channel.will_close = True


class WithoutRepeats(logging.Filter):
    """Waitress warns each time that it is full, which in a rush is many times a second."""

    def __init__(self) -> None:
        super().__init__()
        self._logged: dict[tuple[str, int], float] = {}

    def filter(self, record: logging.LogRecord) -> bool:
        if record.levelno != logging.WARNING:
            return True
        source = record.pathname, record.lineno
        if record.created < self._logged.get(source, 0) + _REPEAT_AFTER:
            return False
        self._logged[source] = record.created
        return True
