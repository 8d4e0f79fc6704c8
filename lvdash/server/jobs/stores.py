"""Where jobs run and their results wait: DiskCache on this machine, or Celery on Redis."""

import os
import secrets
import tempfile
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any, Protocol

import diskcache
import multiprocess
import orjson
from dash import CeleryManager, DiskcacheManager
from dash.exceptions import PreventUpdate

_CELERY_QUEUE = "celery"
"""The Redis key of Celery's default queue."""
STARTING_SECONDS = 30
"""How long a job waits for a worker to take it up."""


class Store(Protocol):
    failures: tuple[type[Exception], ...]
    """What it raises while it is out of reach."""

    def get(self, key: str) -> bytes | None: ...
    def set(self, key: str, value: bytes, seconds: float) -> None: ...
    def delete(self, key: str) -> None: ...
    def lock(self) -> AbstractContextManager[Any]: ...
    def manager(self) -> Any: ...


class _LeavesJobsAlone:
    """Dash kills a page's earlier job when it starts another, but others may be waiting for that job."""

    def terminate_job(self, job: object) -> None:
        return None


class _DiskManager(_LeavesJobsAlone, DiskcacheManager):
    pass


class _RedisManager(_LeavesJobsAlone, CeleryManager):
    """Celery's messages never expire, so they only name a job. The job, with any observations, waits apart."""

    def __init__(self, celery: Any, redis: Any) -> None:
        self._redis = redis
        super().__init__(celery, expire=60)  # type: ignore[no-untyped-call]

    def call_job_fn(self, key: str, job_fn: Any, args: Any, context: Any) -> str:
        name = secrets.token_hex(16)
        self._redis.set(f"lvdash:order:{name}", orjson.dumps(args), ex=STARTING_SECONDS)
        # Dash's context repeats the arguments, and adds the visitor's address and headers.
        job_fn.apply_async((key, f"{key}-progress", [name], {}), ignore_result=True)
        self._redis.expire(_CELERY_QUEUE, STARTING_SECONDS)
        return name

    def make_job_fn(self, fn: Callable[..., Any], progress: Any, key: Any = None) -> Any:
        def collect(name: str) -> Any:
            order, _ = (
                self._redis.pipeline().get(f"lvdash:order:{name}").delete(f"lvdash:order:{name}").execute()
            )
            if order is None:
                raise PreventUpdate
            return fn(*orjson.loads(order))

        return super().make_job_fn(collect, progress, key)  # type: ignore[no-untyped-call]

    def job_running(self, job: str | None) -> bool:
        """Dash may stop asking once the job is taken up or has expired: the rest goes through the board."""
        return bool(self._redis.exists(f"lvdash:order:{job}"))


class DiskStore:
    failures: tuple[type[Exception], ...] = (diskcache.Timeout,)

    def __init__(self, folder: Path) -> None:
        self._cache = diskcache.Cache(str(folder), size_limit=200_000_000, sqlite_secure_delete=1)

    def get(self, key: str) -> bytes | None:
        return self._cache.get(key)

    def set(self, key: str, value: bytes, seconds: float) -> None:
        self._cache.set(key, value, seconds)

    def delete(self, key: str) -> None:
        self._cache.delete(key)

    def lock(self) -> AbstractContextManager[Any]:
        return self._cache.transact()

    def manager(self) -> Any:
        # A plain fork would copy the locks and sockets of a web worker's other threads.
        if "forkserver" in multiprocess.get_all_start_methods():
            multiprocess.set_start_method("forkserver", force=True)
            multiprocess.set_forkserver_preload(["lvdash.server.jobs.work"])
        return _DiskManager(self._cache, expire=60)  # type: ignore[no-untyped-call]


class RedisStore:
    def __init__(self, url: str) -> None:
        import celery
        import redis

        self.failures: tuple[type[Exception], ...] = (redis.RedisError,)
        self._redis = redis.Redis.from_url(url, socket_timeout=3, socket_connect_timeout=2)
        self.celery = celery.Celery("lvdash", broker=url, backend=url)
        self.celery.conf.update(
            result_expires=120,
            worker_prefetch_multiplier=1,
            worker_concurrency=job_slots(),
            result_backend_transport_options={"retry_policy": {"max_retries": 0}},
        )

    def get(self, key: str) -> bytes | None:
        return self._redis.get(f"lvdash:{key}")  # type: ignore[return-value,unused-ignore]

    def set(self, key: str, value: bytes, seconds: float) -> None:
        self._redis.set(f"lvdash:{key}", value, px=int(1000 * seconds))

    def delete(self, key: str) -> None:
        self._redis.delete(f"lvdash:{key}")

    def lock(self) -> AbstractContextManager[Any]:
        return self._redis.lock("lvdash:lock", timeout=3, sleep=0.005, blocking_timeout=5)

    def manager(self) -> Any:
        return _RedisManager(self.celery, self._redis)


def job_slots() -> int:
    return max(1, int(os.environ.get("LVDASH_JOBS") or 2))


def _private_folder() -> Path:
    """DiskCache unpickles what it finds there, so nobody else may be able to write to it."""
    try:
        folder = Path(os.environ.get("LVDASH_CACHE") or Path.home() / ".cache" / "lvdash")
        folder.mkdir(0o700, parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except (OSError, RuntimeError):
        pass
    os.environ["LVDASH_CACHE"] = tempfile.mkdtemp(prefix="lvdash-")
    return Path(os.environ["LVDASH_CACHE"])


@cache
def store() -> Store:
    url = os.environ.get("LVDASH_REDIS_URL")
    return RedisStore(url) if url else DiskStore(_private_folder())
