"""Describes what a program can rely on: commands, JSON and CSV, sheets' columns, SQL views and Python names.

Run at a release, `python -m tests.released.survey` writes that release's record. A record is never made again.
"""

import contextlib
import csv
import dataclasses
import inspect
import io
import json
import os
import shlex
import shutil
import sqlite3
import tempfile
from pathlib import Path
from typing import Literal, get_args, get_origin

import typer

import fieldkit
from drivers.analyzers.simulator import Simulator
from fieldkit.cli.main import root
from fieldkit.field.rounds import Round
from fieldkit.i18n import set_language
from fieldkit.model.kinds import IMPORTABLE, KINDS
from fieldkit.model.ldar_kinds import ESTIMATE
from tests import camera_files
from tests.support import ROOT, Desk, tamper

RECORDS = Path(__file__).parent

# Added to the site of format 1, which has a record of every kind, so that no list below is empty.
SHEETS = {
    "streams": "stream,benzene,carcinogenic,detectable\nB,0.02,yes,0.5",
    "components": "tag,type,service,unit,area,stream\nP1,pump,light-liquid,B,B1,B\nP2,pump,gas,A,,\nP3,valve,gas,A,,",
    "units": "unit,ogi_frequency\nB,bimonthly",
    "readings": """tag,time,ppm,technician,instrument,campaign
        P1,2025-06-02 09:00,30000,TECH-1,FID-1,C1
        P2,2025-06-02 09:10,>50000,TECH-1,FID-1,C1
        P3,2025-06-02 09:20,not found,TECH-1,FID-1,C1""",
    "repairs": "tag,delay_until,delay_reason\nP1,2099-01-01,shutdown",
    "bagging": "type,service,ppm,kg_h\npump,gas,10,0.001\npump,gas,100,0.004\npump,gas,1000,0.03",
    "weather": "month,year,t_min_c,t_max_c,solar_mj_m2_day,wind_m_s\n"
    + "\n".join(f"{month},2025,8,18,15,3" for month in range(1, 13)),
    "tanks": """tank,kind,stock,diameter_m,height_m,throughput_m3
        CONE,cone,diesel,20,10,9000
        FLOAT,external-floating,gasoline,30,12,90000
        SPHERE,pressure,propane,9,,""",
    "activities": "source,year,quantity,factor,reason\nprocess-area,2025,1000,0.2,survey",
}
# It begins after the year that the rest is about.
US_UNIT = {
    "components": "tag,type,service,unit,enrolled\nH1,pump,light-liquid,H,2026-01-01\nH2,relief-valve,gas,H,2026-01-01",
    "units": "unit,rules,valve_improvement,effective\nH,us-hon,yes,2026-01-01",
    "visual-checks": "tag,date,seen\nH1,2026-03-02,dripping",
    "events": "tag,date,event,note\nH2,2026-03-02,release,4 minutes",
    "readings": "tag,date,ppm,background\nH2,2026-03-03,5,2",
    "repairs": "tag,delay_decided,delay_until,delay_reason,delay_ground\nH1,2026-03-04,2026-12-31,seal,shutdown",
    "downtime": "unit,start,end\nH,2026-06-01,2026-06-05",
}
ASKED = [
    "settings",
    "rules",
    "doctor",
    "import readings more.csv --dry-run",
    "route list",
    "ogi flow --frequency monthly --gas methane",
    "ogi inspect card/FLIR1.seq",
    "ogi checks",
    "ogi surveys",
    "ogi coverage --year 2025",
    "ogi clips",
    "components",
    "readings",
    *(f"list {name}" for name, kind in KINDS.items() if kind.key or kind.subject),
    "history N1",
    "leaks --all --as-of 2025-12-31",
    "due --as-of 2025-12-31",
    "duties --as-of 2025-12-31",
    "duties --year 2025 --periods",
    "close --year 2025",
    "restatements",
    "shutdown --as-of 2025-12-31",
    "emissions --year 2025",
    "emissions --year 2025 --by unit --by area --by type --by service --by stream --by carcinogenic",
    "emissions --year 2025 --by month --by campaign --by tag",
    "emissions --year 2025 --top 2",
    "emissions --year 2025 --compare",
    "explain N1 --year 2025",
    "explain CONE --year 2025",
    "explain FLOAT --year 2025",
    "savings --year 2025",
    "fit",
    "estimate counts.csv --sector refinery --method average",
    "tanks --year 2025",
    "tanks --year 2025 --by municipality --by site --by owner --by tank --by kind --by stock --by month --by snap --by species",
    "inventory --year 2025",
    "declaration --year 2025 --fugitive-uncertainty 50 --non-fugitive-uncertainty 30",
    *(
        f"library {name}"
        for name in ("factors", "stocks", "paints", "seals", "fittings", "activities", "typical_counts", "thresholds")
    ),
    "audit --year 2025",
    "periodic --from 2026-01-01 --to 2026-06-30",
    "visual due --as-of 2026-06-30",
    "exceptions",
    "stats --year 2025",
    "issued",
    "issued report.html",
    "imports",
    "campaigns",
    "conflicts",
    "sync folder stick",
    "sync export all.fkb",
    "sync import all.fkb",
    "sync status",
    "review --all",
    "verify",
    "damaged",
]
# These objects are tables of the site's own names and counts, so their keys are data.
MAPS = {"basis", "constituents_kg", "defaults", "received", "sent", "columns", "ppm", "carcinogenic_ppm"}
MAPS |= {"unknown_words", "received_from"}
JSON_TYPES = {str: "text", bool: "boolean", int: "number", float: "number", list: "list", dict: "object"}


def build_site(folder):
    """In the current folder, which gets the files that `ASKED` names."""
    desk = Desk(shutil.copytree(ROOT / "tests/fixtures/format-1", folder / "laptop")).laptop("office")
    founder = Desk(folder / "laptop")
    for kind, text in SHEETS.items():
        desk.load(kind, "\n".join(line.strip() for line in text.splitlines()))
    for kind, text in US_UNIT.items():
        desk.load(kind, text)
    with desk.site() as site:
        work = Round(site, None, "TECH-1", "FID-1")
        work.discard(work.stop(work.find("P3")), {"ppm": 12_000.0}, "exhaust")
    Path("card").mkdir()
    Path("card/FLIR1.seq").write_bytes(camera_files.fff())
    desk("import", "ogi", "--media", "card")
    for device, line in ((desk, "L1"), (founder, "L2")):
        device("component", "edit", "V2", f"line={line}", "--reason", "a conflict")
    founder.send(desk, "--trust")
    junior = Desk(folder / "junior")
    desk.send(junior, "--trust")
    junior("settings", "operator=OPERATOR-2")
    junior("add", "notes", "tag=V2", "note=damaged")
    tamper(junior, "UPDATE rec_notes SET time = 0 WHERE id = (SELECT max(id) FROM rec_notes)")
    junior("sync", "export", "junior.fkb", code=1)
    desk("sync", "import", "junior.fkb", "--trust", "--role", "field")
    desk("report", "--year", 2025, "--out", "report.html")
    desk("component", "edit", "P3", "hours=4000", "--effective", "2025-09-01", "--reason", "a dated change")
    desk("close", "--year", 2025)
    desk.load("readings", "tag,date,ppm\nV2,2025-07-01,5", "--restate", "a late sheet")
    Path("more.csv").write_text("tag,date,ppm,spare\nV2,2026-08-01,6,x\n")
    Path("counts.csv").write_text("type,service,count,unit\nvalve,gas,10,A\n")
    return desk


def _walk(name, command):
    yield name, command
    for inner in command.list_commands(None) if hasattr(command, "list_commands") else ():
        yield from _walk(f"{name} {inner}", command.get_command(None, inner))


def _parameter(parameter):
    if getattr(parameter, "is_flag", False):
        takes = "nothing"
    else:
        takes = "many" if parameter.multiple or parameter.nargs != 1 else "one"
    found = {"takes": takes, "required": parameter.required}
    if parameter.default not in (None, False, ""):
        found["default"] = str(parameter.default)
    if get_origin(annotation := parameter.type_descriptor.annotation) is Literal:
        found["choices"] = list(get_args(annotation))
    return found


def commands():
    """Options by their flag, and arguments by their place."""
    found = {}
    for name, command in _walk("fieldkit", typer.main.get_group(root())):
        arguments = [item for item in command.params if item.param_type_name == "argument"]
        options = [item for item in command.params if item.param_type_name == "option"]
        found[name] = {f"argument {place}": _parameter(item) for place, item in enumerate(arguments, 1)}
        found[name] |= {flag: _parameter(item) for item in options for flag in item.opts}
    return found


def _note_keys(value, path, found):
    found[path] = found.get(path) or JSON_TYPES.get(type(value))
    if isinstance(value, list):
        for item in value:
            _note_keys(item, f"{path}[]", found)
    elif isinstance(value, dict) and path.rpartition(".")[2] not in MAPS:
        for key, item in value.items():
            _note_keys(item, f"{path}.{key}", found)


def json_keys(value):
    """The path of every key, with its type, or None where only null was seen."""
    found = {}
    _note_keys(value, "$", found)
    return found


def json_results(desk):
    found = {words: json_keys(desk.json(*shlex.split(words))) for words in ASKED}
    with contextlib.closing(Simulator("tva2020", interval=0.01)) as simulator:
        options = ["--analyzer", "tva2020", "--port", simulator.url, "--count", 1]
        found["monitor"] = json_keys(desk.json("monitor", *options))
    return found


def csv_headings(desk):
    printed = {words: desk(*shlex.split(words), "--format", "csv").out for words in ASKED}
    return {words: next(csv.reader(io.StringIO(text))) for words, text in printed.items()}


def sheet_columns():
    return {
        kind.name: {item.name: {"required": item.required, "choices": list(item.choices)} for item in kind.entry_fields}
        for kind in (*IMPORTABLE.values(), ESTIMATE)
    }


def views(desk):
    with contextlib.closing(sqlite3.connect(desk.path)) as conn:
        names = [name for (name,) in conn.execute("SELECT name FROM sqlite_master WHERE type = 'view'")]
        return {name: [column[0] for column in conn.execute(f'SELECT * FROM "{name}"').description] for name in names}


def _signature(function):
    found = []
    for parameter in inspect.signature(function).parameters.values():
        text = ("*" if parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_POSITIONAL) else "") + parameter.name
        if parameter.default is not parameter.empty:
            text += f"={getattr(parameter.default, '__name__', None) or repr(parameter.default)}"
        found.append(text)
    return found


def _members(name, instance):
    """A method is its parameters; anything else is None."""
    found = {}
    for member in (member for member in dir(instance) if not member.startswith("_")):
        is_method = inspect.isroutine(getattr(instance, member)) and member not in getattr(instance, "__dict__", ())
        found[f"{name}.{member}"] = _signature(getattr(instance, member)) if is_method else None
    return found


def python_names(desk):
    """What `fieldkit.__all__` lists, and the members of the objects that its functions return."""
    found = {}
    for name in fieldkit.__all__:
        value = getattr(fieldkit, name)
        found[name] = _signature(value) if callable(value) and name != "FieldkitError" else None
    with desk.site() as site:
        (imported,) = fieldkit.import_files(site, "readings", ["more.csv"], fieldkit.ImportOptions(dry_run=True))
        with site.records() as records:
            inventory = fieldkit.site_inventory(records, 2025)
            instances = {
                "Site": site,
                "Period": fieldkit.Period.of(2025),
                "ImportOptions": fieldkit.ImportOptions(),
                "Imported": imported,
                "Records": records,
                "Settings": records.settings,
                "Emissions": fieldkit.component_emissions(records, 2025),
                "Inventory": inventory,
                "Source": inventory.sources[0],
            }
            for name, instance in instances.items():
                found |= _members(name, instance)
                if dataclasses.is_dataclass(instance):
                    found[f"asdict({name})"] = None
    found.pop("Records.conn", None)  # the store's own; a program's way to SQL is `Site.conn`
    return found


def survey(folder):
    set_language("en")
    with contextlib.chdir(folder):
        desk = build_site(folder)
        return {
            "commands": commands(),
            "json": json_results(desk),
            "csv": csv_headings(desk),
            "sheets": sheet_columns(),
            "views": views(desk),
            "python": python_names(desk),
        }


def write_record(path):
    with tempfile.TemporaryDirectory() as temporary:
        os.environ["FIELDKIT_HOME"] = temporary
        parts = survey(Path(temporary))
    sections = []
    for part, entries in parts.items():
        lines = ",\n".join(f"  {json.dumps(name)}: {json.dumps(entry)}" for name, entry in entries.items())
        sections.append(f'"{part}": {{\n{lines}\n}}')
    with path.open("x", encoding="utf-8") as file:
        file.write("{\n" + ",\n".join(sections) + "\n}\n")


if __name__ == "__main__":
    write_record(RECORDS / f"{fieldkit.__version__}.json")
