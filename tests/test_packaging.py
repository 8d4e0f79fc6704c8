import re
import subprocess
import sys
import tomllib

from packaging.requirements import Requirement

from tests.servers import ROOT, fetch, free_port, gunicorn, running


def assert_serves_the_page(port):
    url = f"http://127.0.0.1:{port}"
    assets = re.findall(r'"(/assets/[^"]+)"', fetch(url).decode())
    files = [path for path in (ROOT / "assets").rglob("*.*") if not path.name.endswith(".d.ts")]
    assert len(assets) == len(files)
    assert all(fetch(url + asset) for asset in assets)
    assert fetch(f"{url}/healthz") == b"ok\n"


def test_the_installed_wheel_serves_its_own_assets_from_another_folder(tmp_path):
    for command in (
        ["build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT],
        [
            "pip",
            "install",
            "--no-deps",
            "--no-index",
            "--find-links",
            tmp_path,
            "--target",
            tmp_path / "site",
            "lvdash",
        ],
    ):
        subprocess.run([sys.executable, "-m", *command], check=True, capture_output=True)
    assert (tmp_path / "site/lvdash/assets/page.css").exists()
    port = free_port()
    with running(
        [tmp_path / "site/bin/lvdash", "serve", "--port", port], port, tmp_path, PYTHONPATH=tmp_path / "site"
    ):
        assert_serves_the_page(port)


def test_python_app_py():
    port = free_port()
    with running([sys.executable, "app.py", "--port", port], port):
        assert_serves_the_page(port)


def test_gunicorn_honours_port():
    port = free_port()
    with gunicorn(port, WEB_CONCURRENCY=1):
        assert_serves_the_page(port)


def test_pins_satisfy_the_ranges_and_windows_needs_no_gunicorn():
    ranges = map(Requirement, tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"])
    pins = {r.name: r for r in map(Requirement, (ROOT / "requirements.txt").read_text().splitlines()[1:])}
    for allowed in ranges:
        assert next(iter(pins[allowed.name].specifier)).version in allowed.specifier
        if allowed.name == "gunicorn":
            assert not allowed.marker.evaluate({"sys_platform": "win32"})
