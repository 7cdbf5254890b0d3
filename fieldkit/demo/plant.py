"""The demo's sheets: the honest history, a few stories planted in it, and the sources that are not components."""

import csv
import io
from datetime import date, datetime, time, timedelta
from pathlib import Path

from fieldkit.demo.history import CAMERA, History
from fieldkit.model.columns import Row
from fieldkit.model.kinds import IMPORTABLE

_FIXED = {
    "streams": """stream,toc,voc,methane,benzene,detectable,carcinogenic,in_programme
crude,1,0.99,0.001,0.0005,0.3,no,yes
naphtha,1,1,0,0.0008,0.9,no,yes
fuel-gas,0.9,0.35,0.45,0,0.85,no,yes
gasoil,1,1,0,0,0.05,no,no
reformate,1,1,0,0.06,0.8,yes,yes
lpg,1,0.98,0,0,0.98,no,yes
petrol,1,1,0,0.0009,0.85,no,yes""",
    "constituents": "stream,constituent,fraction\nreformate,toluene,0.22\nlpg,propane,0.45",
    "stocks": """stock,vapour_mw,density_kg_m3,benzene,rvp_psi
summer petrol,67,745,0.008,8.7
slop oil,90,820,0.002,""",
    "vapour-pressures": "stock,t_c,vapour_pressure_kpa\nslop oil,0,1.1\nslop oil,20,2.9\nslop oil,40,6.8",
    "mixtures": "stock,constituent,fraction\nBTX,benzene,0.2\nBTX,toluene,0.5\nBTX,m-xylene,0.3",
    "weather": "month,t_min_c,t_max_c,solar_mj_m2_day,wind_m_s\n"
    + "\n".join(
        f"{month},{low},{low + 7 + sun // 9},{sun},3.5"
        for month, low, sun in zip(
            range(1, 13),
            (6, 6, 8, 10, 14, 18, 21, 21, 18, 14, 10, 7),
            (7, 10, 14, 19, 23, 26, 27, 23, 18, 12, 8, 6),
            strict=True,
        )
    ),
    "tanks": """tank,kind,stock,diameter_m,height_m,length_m,liquid_m,throughput_m3,paint,seal,owner,snap
T-101,external-floating,crude oil rvp 5,48,15,,,900000,white,"mechanical shoe, rim mounted secondary",Refinery,040104
T-201,internal-floating,summer petrol,24,14,,,160000,white,"liquid mounted, rim mounted secondary",Refinery,040104
T-202,domed-floating,BTX,14,12,,,30000,white,"liquid mounted, rim mounted secondary",Refinery,040104
T-301,cone,diesel,30,14,,7,240000,grey light,,Depot,050402
T-401,horizontal,slop oil,3,,9,,600,white,,Refinery,040104
S-501,pressure,propane,12,,,,,,,Refinery,040104""",
    "fittings": """tank,fitting,count
T-101,"access hatch, bolted, gasketed",2
T-101,"slotted guidepole, gasketed, sleeve and wiper",1
T-101,"deck leg, pontoon, adjustable, gasketed",26""",
    "factors": "type,service,kg_h,source\nsampling,all,0.012,Synthetic bagging study",
    "bagging": "type,service,ppm,kg_h\n"
    + "\n".join(
        f"valve,gas,{ppm},{2e-6 * ppm**0.78 * (0.6, 1.5, 1.1)[n % 3]:.7f}"
        for n, ppm in enumerate(round(6 * 1.45**i) for i in range(26))
    ),
    "documents": "item,reference,role\n"
    + "\n".join(
        f"{item},LDAR-{n:02} (synthetic),{role}"
        for n, (item, role) in enumerate(
            zip(
                "abcdefghj",
                ["Environment manager"] * 4 + ["Maintenance manager"] * 3 + ["HSE trainer", "QA lead"],
                strict=True,
            ),
            1,
        )
    ),
}


def _stories(history: History, year: int) -> None:
    sheets, calendar = history.sheets, history.calendar
    leaked = {row["tag"] for row in sheets["repairs"]}

    def pick(unit: str, type_: str) -> Row:
        row = next(
            r
            for r in reversed(sheets["components"])
            if (r["unit"], r["type"]) == (unit, type_) and r["tag"] not in leaked and r["stream"] != "gasoil"
        )
        leaked.add(row["tag"])
        return row

    def leak(row: Row, day: date, ppm: int) -> date:
        history.read(2, datetime.combine(day := calendar.add(day, 1), time(15, 10, 20)), row["tag"], ppm)
        return day

    chronic = pick("CDU", "pump")
    for month, ppm in ((6, 21000), (11, 38000)):
        history.repair(chronic, leak(chronic, date(year, month, 5), ppm))
    late = pick("BLD", "valve")
    history.repair(late, leak(late, history.today - timedelta(days=75), 16500), wait=9)
    delayed, shutdown = pick("CDU", "flange"), date(history.today.year + 1, 3, 15)
    decided = calendar.add(leak(delayed, history.today - timedelta(days=50), 12400), 2)
    delay = {"delay_until": shutdown, "delay_reason": "Needs the unit shut down", "delay_decided": decided}
    sheets["repairs"].append({"tag": delayed["tag"], **delay})
    imaged, day = pick("LPG", "valve"), date.fromisoformat(sheets["ogi"][-2]["time"][:10])
    sheets["ogi"].append(
        {
            "time": f"{day} 09:25",
            **CAMERA,
            "distance_m": 4,
            "tag": imaged["tag"],
            "leak": "yes",
            "media": "327",
            "technician": "TECH-4",
        }
    )
    history.repair(imaged, day)
    sheets["units"] += [{"unit": "CDU", "next_shutdown": shutdown}, {"unit": "LPG", "ogi_frequency": "bimonthly"}]
    sheets["downtime"].append({"unit": "CDU", "start": date(year, 9, 1), "end": date(year, 9, 19)})
    sheets["events"].append({"tag": chronic["tag"], "time": date(year, 3, 12), "event": "maintenance"})
    history.read(2, datetime.combine(calendar.add(date(year, 3, 12), 2), time(14, 20, 10)), chronic["tag"], 35)
    sheets["visual-checks"].append({"tag": chronic["tag"], "time": date(year, 12, 1), "seen": "clear"})
    sheets["notes"].append(
        {"tag": chronic["tag"], "time": date(year, 11, 10), "note": "The seal is worn", "technician": "TECH-2"}
    )
    sheets["untagged"].append(
        {
            "unit": "BLD",
            "time": history.today - timedelta(days=20),
            "location": "Drain by the loading bay",
            "type": "valve",
            "ppm": 140,
        }
    )


def _other_sources(sheets: dict[str, list[Row]], years: range) -> None:
    for year in years:
        sheets["movements"].append({"tank": "T-301", "year": year, "throughput_m3": 230000 + year % 5 * 9000})
        sheets["activities"] += [
            {"year": year, **row}
            for row in (
                {
                    "source": "loading",
                    "case": "road",
                    "quantity": 150000,
                    "factor": 0.6,
                    "reason": "Submerged filling",
                    "recovery": 0.97,
                },
                {
                    "source": "waste-water",
                    "case": "separator",
                    "quantity": 320,
                    "air_c": 17,
                    "water_c": 28,
                    "tbp10_c": 150,
                    "water_m3": 400000,
                },
                {"source": "cooling-tower", "case": "controlled", "quantity": 18000000},
                {"source": "furnace", "case": "gas", "quantity": 24000000},
                {"source": "flare", "case": "elevated", "quantity": 9000},
            )
        ]


def fixed_sheets() -> dict[str, list[Row]]:
    return {name: list(csv.DictReader(io.StringIO(text))) for name, text in _FIXED.items()}


def write_sheets(folder: Path, sheets: dict[str, list[Row]]) -> dict[str, Path]:
    """In an order in which they can be imported."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = {
        name: folder / f"{name}.csv"
        for name in sorted(IMPORTABLE, key=lambda name: name != "streams")
        if sheets.get(name)
    }
    for name, path in paths.items():
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(dict.fromkeys(key for row in sheets[name] for key in row)))
            writer.writeheader()
            writer.writerows(sheets[name])
    return paths


def _camera_card(folder: Path) -> None:
    """One drawn frame, so that the report has a still."""
    from PIL import Image, ImageDraw, ImageFilter

    picture = Image.new("L", (320, 240), 70)
    draw = ImageDraw.Draw(picture)
    for box, shade in (
        ((0, 150, 320, 180), 190),
        ((140, 135, 180, 195), 215),
        ((155, 95, 165, 135), 205),
        ((130, 88, 190, 96), 205),
    ):
        draw.rectangle(box, shade)
    for step in range(7):
        draw.ellipse((166 + step * 15, 112 - step * 14, 180 + step * 19, 126 - step * 10), 20 + step * 6)
    picture = picture.filter(ImageFilter.GaussianBlur(2))
    ImageDraw.Draw(picture).text((6, 6), "SYNTHETIC", 255)
    folder.mkdir(exist_ok=True)
    picture.save(folder / "IR_0327.jpg")


def demo_sheets(folder: Path, today: date) -> dict[str, Path]:
    """The history begins with last year. Until July it begins a year sooner, to give last year a comparison."""
    first_year = today.year - 2 if today.month < 7 else today.year - 1
    history = History(seed=7, first_year=first_year, today=today)
    _stories(history, today.year - 1)
    _other_sources(history.sheets, range(today.year - 2, today.year + 1))
    paths = write_sheets(folder, history.sheets | fixed_sheets())
    _camera_card(folder / "card")
    return paths
