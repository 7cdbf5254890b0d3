"""A program written against a release keeps working: what a release offered may be added to, and never changed.

When this fails, mend the product. The records beside it are never edited.
"""

import copy
import json

import pytest

from tests.released.survey import RECORDS, survey

RELEASES = {path.stem: json.loads(path.read_text("utf-8")) for path in RECORDS.glob("*.json")}


def parameter_breaks(released, today):
    """For a command's options and arguments, and for a sheet's columns."""
    for name, old in released.items():
        new = today.get(name)
        if new is None:
            yield f"{name} is gone"
            continue
        if old.get("takes") != new.get("takes") and (old["takes"], new["takes"]) != ("one", "many"):
            yield f"{name} took {old['takes']}, and takes {new['takes']}"
        if old.get("default") != new.get("default"):
            yield f"{name} has another default"
        if new.get("choices") and not (old.get("choices") and set(old["choices"]) <= set(new["choices"])):
            yield f"{name} refuses a value that it took"
    for name, new in today.items():
        if new["required"] and not released.get(name, {}).get("required"):
            yield f"{name} is now required"


def key_breaks(released, today):
    for path, old in released.items():
        if path not in today:
            yield f"{path} is gone"
        elif old and today[path] != old:
            yield f"{path} was {old}, and is {today[path]}"


def column_breaks(released, today):
    """Columns are found by name, but a new one must not change the order of the others."""
    if [name for name in today if name in released] != released:
        yield f"the columns {released} are now {today}"


def signature_breaks(released, today):
    if released is None or today is None:
        if released != today:
            yield "it changed between a value and a function"
        return
    for place, old in enumerate(released):
        new = today[place] if place < len(today) else ""
        if new != old and not new.startswith(f"{old}="):
            yield f"parameter {old} is now {new or 'gone'}"
    for added in today[len(released) :]:
        if "=" not in added:
            yield f"parameter {added} is new and has no default"


BREAKS = {
    "commands": parameter_breaks,
    "sheets": parameter_breaks,
    "json": key_breaks,
    "csv": column_breaks,
    "views": column_breaks,
    "python": signature_breaks,
}


def breaks(released, today):
    found = []
    for part, compare in BREAKS.items():
        for name, entry in released[part].items():
            causes = compare(entry, today[part][name]) if name in today[part] else ["it is gone"]
            found += [f"{part}, {name}: {cause}" for cause in causes]
    return found


def test_nothing_released_has_changed_and_every_json_result_is_surveyed(tmp_path):
    today = survey(tmp_path)
    assert "1.0.0" in RELEASES
    for version, released in RELEASES.items():
        assert breaks(released, today) == [], version
    with_json = [name.removeprefix("fieldkit ") for name, options in today["commands"].items() if "--format" in options]
    unasked = [name for name in with_json if not any(f"{words} ".startswith(f"{name} ") for words in today["json"])]
    assert unasked == [], "add these to survey.ASKED, so that the next release's record holds them"
    assert [words for words, keys in today["json"].items() if len(keys) == 1] == [], "these have nothing to show"


LEAKS = "leaks --all --as-of 2025-12-31"
OPTIONAL = {"takes": "one", "required": False}


@pytest.mark.parametrize(
    ("part", "change", "cause"),
    [
        ("commands", lambda all_: all_.pop("fieldkit sync accept"), "it is gone"),
        ("commands", lambda all_: all_["fieldkit leaks"].pop("--all"), "--all is gone"),
        ("commands", lambda all_: all_["fieldkit leaks"].update({"--all": OPTIONAL}), "took nothing"),
        ("commands", lambda all_: all_["fieldkit leaks"]["--format"].update(default="json"), "another default"),
        ("commands", lambda all_: all_["fieldkit leaks"]["--format"]["choices"].remove("csv"), "refuses"),
        ("commands", lambda all_: all_["fieldkit due"].update({"--new": OPTIONAL | {"required": True}}), "required"),
        ("sheets", lambda all_: all_["components"]["unit"].update(required=True), "unit is now required"),
        ("json", lambda all_: all_[LEAKS].pop("$[].finish_by"), "finish_by is gone"),
        ("json", lambda all_: all_[LEAKS].update({"$[].late": "text"}), "was boolean"),
        ("csv", lambda all_: all_[LEAKS].reverse(), "are now"),
        ("views", lambda all_: all_["readings"].remove("component_id"), "are now"),
        ("python", lambda all_: all_.pop("Site.conn"), "it is gone"),
        ("python", lambda all_: all_["component_emissions"].insert(2, "new=None"), "is now new=None"),
        ("python", lambda all_: all_["write_report"].append("*needed"), "no default"),
    ],
)
def test_each_sort_of_break_is_named(part, change, cause):
    today = copy.deepcopy(RELEASES["1.0.0"])
    change(today[part])
    assert cause in breaks(RELEASES["1.0.0"], today)[0]


def test_additions_break_nothing():
    today = copy.deepcopy(RELEASES["1.0.0"])
    today["commands"]["fieldkit repair delay"]["--decided"] = OPTIONAL
    today["commands"]["fieldkit init"]["--holidays"]["required"] = False
    today["json"][LEAKS]["$[].reference"] = "text"
    today["views"]["readings"].insert(-1, "kg_h")
    today["python"]["ImportOptions"].append("effective=None")
    assert breaks(RELEASES["1.0.0"], today) == []
