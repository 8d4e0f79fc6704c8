"""Read by `gunicorn app:server` from this folder."""

import contextlib
import ctypes
import os

# The matrices here are tiny; more threads for each worker would only get in one another's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

# By default glibc keeps each thread's largest arrays for good. These settings hand them back.
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8
with contextlib.suppress(OSError):
    for _setting, _value in {_TRIM_THRESHOLD: 2**22, _MMAP_THRESHOLD: 2**18, _ARENA_MAX: 1}.items():
        ctypes.CDLL("libc.so.6").mallopt(_setting, _value)

bind = f"{os.environ.get('HOST', '127.0.0.1')}:{os.environ.get('PORT', '8050')}"
_cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
workers = int(os.environ.get("WEB_CONCURRENCY", min(_cores, 4)))
worker_class = "gthread"
threads = 16
preload_app = True
keepalive = 30
graceful_timeout = 10
