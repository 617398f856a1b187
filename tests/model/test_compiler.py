import tempfile

import pytest

from twin.estimation import warmup
from twin.model import compiler


@pytest.fixture
def folder_for(monkeypatch, tmp_path):
    """The cache folder, with the home and the temporary folder in these places."""

    def find(home, temporary):
        for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("HOME", str(home))
        monkeypatch.setattr(tempfile, "tempdir", str(temporary))
        return compiler.cache_folder.__wrapped__()

    (tmp_path / "blocked").write_text("a file, under which not even root can make a folder")
    return find


def test_the_cache_is_in_the_home_and_else_in_the_temporary_folder(folder_for, tmp_path):
    blocked = tmp_path / "blocked"
    assert folder_for(tmp_path, blocked).parent == tmp_path / ".cache" / "leachtwin"
    assert folder_for(blocked, tmp_path).parent.parent == tmp_path
    assert folder_for(blocked, blocked) is None


def test_an_edit_to_any_equation_changes_the_folder(folder_for, tmp_path, monkeypatch):
    monkeypatch.setattr(compiler, "__file__", str(tmp_path / "compiler.py"))
    (tmp_path / "kinetics.py").write_text("RATE = 1")
    before = folder_for(tmp_path, tmp_path)
    assert folder_for(tmp_path, tmp_path) == before
    (tmp_path / "kinetics.py").write_text("RATE = 2")
    assert folder_for(tmp_path, tmp_path) != before


def test_warming_up_is_remembered(monkeypatch, tmp_path):
    monkeypatch.setattr(warmup, "cache_folder", lambda: tmp_path)
    assert not warmup.is_compiled()
    warmup.warm_up()
    assert warmup.is_compiled()
