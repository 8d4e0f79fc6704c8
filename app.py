"""`gunicorn app:server` hosts the dashboard; `python app.py [--host H] [--port P]` serves it directly."""

import sys

from lvdash.cli import main
from lvdash.server.app import create_app

if __name__ == "__main__":
    raise SystemExit(main(["serve", *sys.argv[1:]]))

app = create_app()
server = app.server
