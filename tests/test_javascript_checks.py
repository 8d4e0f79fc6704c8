"""The checks of browser code see every new file, and no file of the first release."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.servers import ROOT

BIN = Path(sys.executable).parent
CHECKS = {
    "biome": [BIN / "biome", "ci", "--error-on-warnings"],
    "tsc": [ROOT / "node_modules/.bin/tsc", "--checkJs"],
}
SOUND = '/** @param {string} text */\nconst tell = (text) => window.lvdash.note(text);\ntell("ready");\n'


@pytest.mark.parametrize(
    ("check", "script", "passes"),
    [
        ("biome", SOUND, True),
        ("tsc", SOUND, True),
        ("biome", f"{SOUND}debugger;\n", False),
        ("tsc", f"{SOUND}tell(3);\n", False),
    ],
)
def test_a_new_script_is_checked(check, script, passes, tmp_path):
    shutil.copytree(ROOT / "assets", tmp_path / "assets")
    for name in ("biome.json", "tsconfig.json", "page.d.ts", ".gitignore"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / "assets/brand-new.js").write_text(script)
    environment = os.environ | {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run(CHECKS[check], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode == 0) == passes, done.stdout + done.stderr
    assert passes or "brand-new.js" in done.stdout + done.stderr


def test_both_checks_leave_out_the_same_files():
    patterns = json.loads((ROOT / "biome.json").read_text())["files"]["includes"]
    exempt = json.loads((ROOT / "tsconfig.json").read_text())["exclude"]
    assert [pattern[1:] for pattern in patterns if pattern[0] == "!"] == exempt
