import logging
import os
import shutil
from pathlib import Path

import pytest

from localpp.cli.main import main
from localpp.compiling import modes


@pytest.fixture(scope="session")
def shared():
    """The folder whose reference/ holds other people's data. Our own are in tests/data."""
    named = os.environ.get("LOCALPP_REFERENCE_DATA")
    if not named:
        pytest.skip("needs other people's data, and LOCALPP_REFERENCE_DATA is not set")
    folder = Path(named)
    return folder.parent if folder.name == "reference" else folder


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Runs `localpp` in an empty folder: its status, standard output and standard error."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        status = main(list(map(str, words)))
        return (status, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def _kernels_compile_at_the_first_try():
    """A kernel that breaks the rules of `jit.py` still runs, but is compiled in every process."""
    before = modes.current
    yield
    assert modes.current == before


@pytest.fixture(autouse=True)
def _log_level():
    """A benchmark job that a test runs in this process quietens the library."""
    yield
    logging.getLogger("localpp").setLevel(logging.NOTSET)


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (chromium and driver):
        pytest.skip("Chromium and ChromeDriver are not installed")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    quiet = ("gpu", "quic", "background-networking", "component-update", "sync")
    for flag in ("--headless", "--no-first-run", *(f"--disable-{name}" for name in quiet)):
        options.add_argument(flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as opened:
        yield opened
