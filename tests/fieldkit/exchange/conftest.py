import copy
import shutil

import pytest

from tests.fleet import Fleet
from tests.support import Desk


@pytest.fixture(scope="session")
def _fleet(tmp_path_factory, _blank):
    return Fleet(Desk(shutil.copytree(_blank, tmp_path_factory.mktemp("fleet") / "office")))


@pytest.fixture
def fleet(tmp_path, _fleet):
    own = copy.copy(_fleet)
    own.top = shutil.copytree(_fleet.top, tmp_path / "fleet")
    own.stick, own.office, own.laptop = own.top / "stick", Desk(own.top / "office"), Desk(own.top / "laptop")
    for desk in (own.office, own.laptop):
        (desk.home / "preferences.json").write_text(f'{{"device": "{desk.folder.name}"}}')
    return own
