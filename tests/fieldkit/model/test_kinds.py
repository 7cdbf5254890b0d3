"""A kind's class is its one declaration, so what mypy believes of a record must be what the store gives."""

import types
from typing import get_args

import pytest
from mypy import api

from fieldkit.model.kinds import KINDS
from fieldkit.model.ldar_kinds import ESTIMATE, READINGS, Reading
from fieldkit.model.record import Fact, RegisterRow, TaggedFact, known
from tests.support import ROOT

LOADED_AS = {"text": str, "choice": str, "date": str, "bool": bool, "integer": int, "month": int}


@pytest.mark.parametrize("kind", [*KINDS.values(), ESTIMATE], ids=lambda kind: kind.name)
def test_each_annotation_agrees_with_its_field(kind):
    for field in kind.fields:
        annotated = kind.record_type.__annotations__[field.name].__origin__
        loaded = LOADED_AS.get(field.type, float)
        if field.required or (field.internal and not isinstance(annotated, types.UnionType)):
            assert annotated is loaded, field.name
        else:
            assert get_args(annotated) == (loaded, type(None)), field.name
            # Any other default would be a value that nobody gave.
            assert getattr(kind.record_type, field.name) is None, field.name
    assert issubclass(kind.record_type, RegisterRow) == bool(kind.key)
    assert issubclass(kind.record_type, Fact) == bool(kind.subject)
    assert issubclass(kind.record_type, TaggedFact) == (kind.subject == "tag")


def test_a_record_goes_to_columns_and_back():
    reading = Reading(tag="V1", time=1_741_604_400.0, ppm=0.0, over_range=False, note="seal")
    (back,) = READINGS.records(READINGS.table([READINGS.values(reading)]))
    assert (back.tag, back.time, back.ppm, back.over_range, back.note) == ("V1", 1_741_604_400, 0, False, "seal")
    assert back.background is None and back.technician is None


def test_a_copy_with_changes_refuses_a_misspelt_field():
    reading = Reading(tag="V1", time=0.0, ppm=5.0)
    assert (reading.changed(ppm=7.0).ppm, reading.ppm) == (7, 5)
    with pytest.raises(AttributeError, match="pmm"):
        reading.changed(pmm=7.0)


def test_an_unknown_value_is_not_taken_for_zero():
    assert known(0.0) == 0
    with pytest.raises(ValueError, match="lacks a value"):
        known(None)


def test_mypy_refuses_a_misspelt_missing_or_unchecked_field(tmp_path, monkeypatch):
    faults = {
        "reading.pmm": "attr-defined",
        "reading.ppm + 1": "operator",
        "reading.tag = 'V2'": "misc",
        "Reading(tag='V1')": "call-arg",
        "Reading(tag='V1', time=0, pmm=5)": "call-arg",
        "Reading(tag='V1', time='noon')": "arg-type",
        "REPAIRS.records({})[0].ppm": "attr-defined",
    }
    opening = ["from fieldkit.model.ldar_kinds import REPAIRS, Reading", "reading = Reading(tag='V1', time=0)"]
    (tmp_path / "program.py").write_text("\n".join([*opening, *faults]))
    monkeypatch.setenv("MYPYPATH", str(ROOT))
    # Other modules are followed silently, and the cache is kept, since numpy's stubs take seconds.
    said, _errors, _code = api.run(["program.py", "--follow-imports=silent", f"--cache-dir={ROOT}/.mypy_cache/tests"])
    errors = [line for line in said.splitlines() if ": error: " in line]
    found = [(int(line.split(":")[1]), line.rpartition("[")[2].rstrip("]")) for line in errors]
    assert found == list(enumerate(faults.values(), len(opening) + 1)), said
