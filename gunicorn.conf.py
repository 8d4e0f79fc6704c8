"""Read by `gunicorn app:server` from this folder."""

import os

# The matrices here are tiny; more threads for each worker would only get in one another's way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

bind = f"{os.environ.get('HOST', '127.0.0.1')}:{os.environ.get('PORT', '8050')}"
_cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
workers = int(os.environ.get("WEB_CONCURRENCY", min(_cores, 4)))
worker_class = "gthread"
threads = 16
preload_app = True
keepalive = 30
graceful_timeout = 10
