import copy
import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from fieldkit import measures
from fieldkit.i18n import set_language
from tests.fleet import Fleet
from tests.support import Desk

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, max_examples=15, suppress_health_check=list(HealthCheck)
)
settings.register_profile(
    "long", deadline=None, database=None, max_examples=300, suppress_health_check=list(HealthCheck)
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture(autouse=True)
def _isolated(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FIELDKIT_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("FIELDKIT_DEBUG", "1")
    monkeypatch.delenv("FIELDKIT_SITE", raising=False)
    set_language("en")
    measures.ask_for(None)


@pytest.fixture(scope="session")
def _blank(tmp_path_factory):
    set_language("en")
    return Desk(tmp_path_factory.mktemp("blank")).init().folder


@pytest.fixture
def desk(tmp_path, _blank):
    """A refinery under the ispra rules, in Taranto, with no records yet."""
    return Desk(shutil.copytree(_blank, tmp_path / "office"))


@pytest.fixture(scope="session")
def _fleet(tmp_path_factory, _blank):
    return Fleet(Desk(shutil.copytree(_blank, tmp_path_factory.mktemp("fleet") / "office")))


@pytest.fixture
def fleet(tmp_path, _fleet):
    """That office with one laptop, which remembers no folder yet."""
    own = copy.copy(_fleet)
    own.top = shutil.copytree(_fleet.top, tmp_path / "fleet")
    own.stick, own.office, own.laptop = own.top / "stick", Desk(own.top / "office"), Desk(own.top / "laptop")
    for desk in (own.office, own.laptop):
        (desk.home / "preferences.json").write_text(f'{{"device": "{desk.folder.name}"}}')
    return own
