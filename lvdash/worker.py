"""`celery -A lvdash.worker worker` runs the background jobs of a site that has LVDASH_REDIS_URL set."""

from lvdash.server.app import create_app
from lvdash.server.jobs.stores import RedisStore, store

_store = store()
if not isinstance(_store, RedisStore):
    raise SystemExit("Set LVDASH_REDIS_URL, such as redis://localhost:6379/0, to run a worker.")
create_app()  # registers the background callback as a task
celery = _store.celery
