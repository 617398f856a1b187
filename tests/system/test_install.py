"""The package as someone gets it who has no checkout. Its dependencies are borrowed from ours."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]


def pip(*arguments):
    options = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index"]
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), *options], check=True)


def files_in(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*")}


def run_installed(site, folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(site), "PYTHONDONTWRITEBYTECODE": "1"}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    pip("wheel", CHECKOUT, "--wheel-dir", folder)
    pip("install", *folder.glob("leachtwin-*.whl"), "--no-compile", "--target", folder / "site")
    return folder / "site"


def test_the_wheel_runs_and_never_writes_to_its_own_folder(site, tmp_path):
    before, command = files_in(site), site / "bin" / "leachtwin"
    assert str(site) in run_installed(site, tmp_path, "-c", "import twin; print(twin.__file__)")
    demo = run_installed(site, tmp_path, command, "demo", "--days", "0.1", "--port", "0")
    assert "simulated" in demo
    assert files_in(site) == before


def test_the_git_url_brings_examples_dashboards_and_page(tmp_path):
    site, command = tmp_path / "site", tmp_path / "site" / "bin" / "leachtwin"
    pip("install", f"git+{CHECKOUT.as_uri()}", "--no-compile", "--target", site)
    for arguments in (["init"], ["init", "--dashboards"], ["check", "plant.toml"]):
        run_installed(site, tmp_path, command, *arguments)
    assert {path.stem for path in tmp_path.glob("*.json")} == {"plant", "reactor", "health"}
    assert list(site.glob("twin/web/static/**/uPlot*.js"))
    assert (site / "twin" / "py.typed").exists()


def test_help_imports_nothing_heavy(tmp_path):
    probe = "import sys, twin.cli.main as cli; cli.main(['--help']); print(*sys.modules)"
    loaded = set(run_installed(CHECKOUT, tmp_path, "-c", probe).split())
    assert "typer" in loaded
    assert not loaded & {"numba", "numpy", "scipy", "fastapi", "uvicorn", "pydantic", "matplotlib"}
