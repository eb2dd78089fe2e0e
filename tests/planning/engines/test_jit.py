"""Where compiled code is kept. A file in a folder's place stands for a read-only install, even for root."""

import shutil
import tempfile

import pytest

from planning.engines import jit


@pytest.fixture
def install(tmp_path, monkeypatch):
    package = tmp_path / "engines"
    shutil.copytree(jit._PACKAGE, package, ignore=shutil.ignore_patterns("__pycache__"))
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(jit, "_PACKAGE", package)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home"))
    monkeypatch.setattr(jit, "cache_folder", jit.cache_folder.__wrapped__)
    return package


def double(number):
    return 2 * number


def test_a_read_only_install_caches_in_the_users_folder(install, tmp_path):
    (install / "__pycache__").touch()
    assert jit.kernel(double)(2) == 4
    assert list((tmp_path / "home" / "glassplan").rglob("*double*.nbi"))


def test_without_a_home_only_a_private_temporary_folder_will_do(install, tmp_path):
    (install / "__pycache__").touch()
    (tmp_path / "home").touch()
    private = jit.cache_folder().parent
    assert private.parent == tmp_path / "tmp"
    private.chmod(0o777)
    assert jit.cache_folder() is None
    assert jit.kernel(double)(2) == 4


def test_a_change_to_an_inlined_function_gets_a_new_cache(install):
    before = jit.cache_folder()
    (install / "solving.py").write_text("# not compiled")
    assert jit.cache_folder() == before
    (install / "kernel_data.py").write_text((install / "kernel_data.py").read_text() + "# compiled")
    assert jit.cache_folder() != before
