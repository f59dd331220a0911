import shutil
import sys

import pytest

from nuke_node.comp import read_node, write_exr
from nuke_node.standin.api import Nuke
from orthograde.hosts.nuke_install import install_plugin


@pytest.fixture(autouse=True)
def _tcl():
    if shutil.which("tclsh") is None:
        pytest.skip("the stand-in for Nuke needs tclsh")


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """A .nuke folder with the plug-in in it."""
    folder = tmp_path_factory.mktemp("home") / ".nuke"
    install_plugin(folder)
    return folder


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Where the plug-in puts temporary files. Nothing may be left there."""
    folder = tmp_path / "nuke temp"
    folder.mkdir()
    monkeypatch.setenv("NUKE_TEMP_DIR", str(folder))
    yield folder
    assert list(folder.iterdir()) == []


def _forget_plugin():
    for name in [name for name in sys.modules if name.startswith("orthograde_nuke")]:
        del sys.modules[name]


@pytest.fixture
def start(installed, scratch, monkeypatch):
    """Start a Nuke, with the plug-in unless `folder` is None."""
    usual_path = list(sys.path)
    for name in ("ORTHOGRADE_PYTHON", "ORTHOGRADE_TIMEOUT"):
        monkeypatch.delenv(name, raising=False)

    def started(folder=installed, **options):
        _forget_plugin()
        nuke = Nuke(**options)
        monkeypatch.setitem(sys.modules, "nuke", nuke)
        monkeypatch.setattr(sys, "path", list(usual_path))
        if folder:
            nuke.start(folder)
        return nuke

    yield started
    _forget_plugin()


@pytest.fixture
def nuke(start):
    return start()


@pytest.fixture
def connect(tmp_path):
    """Write pixels to a new EXR, and connect a Read of it to one of a node's inputs."""

    def connected(node, index, pixels, **options):
        path = write_exr(tmp_path / f"plate{len(list(tmp_path.iterdir()))}.exr", pixels, **options)
        node.setInput(index, read_node(node.nuke, path))
        return path

    return connected
