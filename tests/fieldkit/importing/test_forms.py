"""A form that is saved untouched must change nothing."""

import shutil

from fieldkit.importing.forms import as_typed, typed_value
from fieldkit.model.kinds import IMPORTABLE
from tests.support import ROOT, Desk


def test_every_value_shown_in_a_form_reads_back_as_it_was(tmp_path):
    desk = Desk(shutil.copytree(ROOT / "tests/fixtures/format-1", tmp_path / "laptop"))
    desk.load("streams", "stream,carcinogenic,in_programme,benzene\nOTHER,yes,no,0")
    met = set()
    with desk.site() as site, site.records() as records:
        for kind in IMPORTABLE.values():
            for record in records.all(kind):
                for name, text in as_typed(kind, record, records.clock).items():
                    item, value = kind[name], getattr(record, name)
                    assert bool(text) == (value is not None), (kind.name, name)
                    if item.type == "bool":
                        assert text == {True: "yes", False: "no", None: ""}[value]  # the words of the form's choice
                    elif text and not item.is_text:
                        assert typed_value(records, item, text) == value, (kind.name, name)
                    met.add(item.type if text else None)
    assert met >= {"bool", "time", "number", "fraction", "month", "ppm"}
