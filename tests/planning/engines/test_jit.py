"""Where compiled code is kept. A file in a folder's place stands for a read-only install, even for root."""

import os
import shutil
import tempfile

import pytest
from numba.core import cpu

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


def test_a_folder_that_refuses_files_is_tried_once_and_so_is_numbas_own_inside_it(install, tmp_path, monkeypatch):
    """On Windows `tempfile` would try it for ever."""
    closed = jit.cache_folder() / "made_by_another_user"
    closed.mkdir()
    refused, really_open = [], os.open

    def open_unless_closed(path, *args, **kwargs):
        if str(path).startswith(str(closed)):
            refused.append(path)
            raise PermissionError(13, "Permission denied")
        return really_open(path, *args, **kwargs)

    monkeypatch.setattr(os, "open", open_unless_closed)
    monkeypatch.setattr(tempfile, "TemporaryFile", None)
    assert jit.cache_folder().parent == tmp_path / "home" / "glassplan"
    assert len(refused) == 1


def test_undocumented_options_are_used_only_if_numba_has_them(monkeypatch):
    assert jit._OPTIONS["_nrt"] is False, "this Numba has dropped `_nrt`: measure the search without it"
    monkeypatch.setattr(cpu, "CPUTargetOptions", type("Later", (), {"no_cfunc_wrapper": None}))
    assert jit._if_supported(no_cfunc_wrapper=True, _nrt=False) == {"no_cfunc_wrapper": True}
