"""Typed records into the store and out of it."""

import pytest

from fieldkit.model.ldar_kinds import COMPONENTS, READINGS, STREAMS, Reading, Stream
from fieldkit.store.changes import Draft, save

NOON = 1_741_604_400.0


def test_records_of_a_few_loaded_columns_come_whole(desk):
    with desk.valves("V1", "V2").site() as site:
        first = Reading(tag="V2", time=NOON, ppm=5.0, note="first")
        save(site, READINGS, first, Reading(tag="V1", time=NOON + 60, ppm=7.0, technician="TECH-1"))
        with site.records() as records:
            facts = records.facts(READINGS, ["ppm"])
            highest_first = facts.take((-facts["ppm"]).argsort()).records()
            tags = [records.register["tag"][reading.component] for reading in highest_first]
    assert [(r.ppm, r.note, r.technician) for r in highest_first] == [(7, None, "TECH-1"), (5, "first", None)]
    assert tags == ["V1", "V2"]


def test_a_register_row_changes_only_in_the_fields_that_were_given(desk):
    with desk.site() as site:
        save(site, STREAMS, Stream(stream="S", voc=0.8, benzene=0.1, methane=0.2), Stream(stream="T"))
        save(site, STREAMS, Stream(stream="S", voc=0.7, methane=None))
        with site.records() as records:
            (stream,) = records.all(STREAMS, stream="S")
    assert (stream.voc, stream.benzene, stream.methane) == (0.7, 0.1, None)


def test_a_misspelt_field_is_refused_wherever_fields_go_by_name(desk):
    with desk.site() as site, site.transaction(), site.records() as records:
        with pytest.raises(KeyError, match="pmm"):
            Draft(site).put(READINGS, [{"tag": "V1", "time": NOON, "pmm": 5}])
        with pytest.raises(KeyError, match="tga"):
            records.all(COMPONENTS, tga="V1")
