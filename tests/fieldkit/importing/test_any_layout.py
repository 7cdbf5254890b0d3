"""Generated readings in random layouts, formats and units come back the same, or are refused, or are warned of."""

import json
import os
import random
from collections import Counter
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from tests.sheet_files import FORMATS, WORKBOOKS, Page, Styled, write

CASES = 1500 if os.environ.get("HYPOTHESIS_PROFILE") == "long" else 120
ROME, TAGS = ZoneInfo("Europe/Rome"), [f"{number:04}" for number in range(1, 9)]
PPM_IN = {"ppm": 1, "ppmv": 1, "ppb": 0.001, "%": 10_000, "% vol": 10_000}
NAMES = {"tag": ["Tag", "Codice"], "time": ["Time", "Data e ora"], "ppm": ["Reading", "Concentrazione"]}
# These only say how a cell was read, so they excuse no difference.
PLAIN_NOTES = ("are converted", "sheets are not used", "hidden rows", "only a remark")


class Layout:
    def __init__(self, chance):
        self.chance, self.format = chance, chance.choice(FORMATS)
        self.unit, self.where = (
            chance.choice(list(PPM_IN)),
            chance.choice(["heading", "row", "column", "cell", "format"]),
        )
        self.is_utc, self.mark = chance.random() < 0.3, chance.choice(".,")
        self.date_form = chance.choice(
            [None, "%Y-%m-%d %H:%M", "%d/%m/%Y %H.%M", "%m/%d/%Y %I:%M %p", "%d-%b-%y %H:%M"]
        )
        self.typed = self.format in WORKBOOKS and chance.random() < 0.7
        self.order = chance.sample(["tag", "time", "ppm", "spare"], 4)

    def reading(self, ppm):
        unit = self.chance.choice(list(PPM_IN)) if self.where in ("column", "cell") else self.unit
        value = round(ppm / PPM_IN[unit], 9)
        text = f"{value:.9f}".rstrip("0").rstrip(".").replace(".", self.mark)
        if self.where == "format" and unit == "%":
            return [Styled(value / 100, "0.000000%", f"{value:.6f}%")]
        if self.where == "format":
            return [Styled(value, f'0.000000" {unit}"', f"{value:.6f} {unit}")]
        if self.where == "cell":
            return [f"{text} {unit}"]
        return [value if self.typed else text, *([unit] if self.where == "column" else [])]

    def row(self, tag, time, ppm):
        wall = time.astimezone(UTC if self.is_utc else ROME).replace(tzinfo=None)
        return self.arranged(
            tag=[Styled(int(tag), "0000", tag) if self.typed else tag],
            time=[wall.strftime(self.date_form) if self.date_form else wall],
            ppm=self.reading(ppm),
            spare=[self.chance.choice(["", "see P&ID", 7])],
        )

    def arranged(self, **cells):
        return [cell for name in self.order for cell in cells[name]]

    def headings(self):
        names = {name: [self.chance.choice(some)] for name, some in NAMES.items()} | {"spare": ["Weather"]}
        if self.where == "row":
            return [
                self.arranged(**names),
                self.arranged(tag=[""], time=["UTC" * self.is_utc], ppm=[self.unit], spare=[""]),
            ]
        names["time"][0] += " (UTC)" * self.is_utc
        if self.where == "heading":
            names["ppm"][0] += self.chance.choice([" ({})", " [{}]", " {}"]).format(self.unit)
        names["ppm"] += [self.chance.choice(["Unit", "UoM", "U.M."])] if self.where == "column" else []
        return [self.arranged(**names)]

    def write(self, records):
        chance, headings = self.chance, self.headings()
        rows = [*chance.choice([[], [["Survey of unit A"]], [["CONTRACTOR-1"], ["Order", "A/7"], []]]), *headings]
        for record in records:
            rows += [self.row(*record), *chance.choice([[], [], [], [], [[]], [[], *headings]])]
        rows += chance.choice([[], [["Total", len(records)]], [[], ["Signed on site"]]])
        margin = [""] * chance.choice([0, 0, 2])
        page = Page([[*margin, *row] for row in rows], hidden_rows=(len(rows) - 2,) if chance.random() < 0.2 else ())
        return write(self.format, page, Page([["Notes"]], "Notes"))


@pytest.mark.parametrize("part", range(2))
@pytest.mark.slow
def test_the_import_never_differs_in_silence(desk, part):
    desk.valves(*TAGS)
    outcomes = Counter()
    for seed in range(part, CASES, 2):
        chance = random.Random(seed)
        start = datetime(2023, 1, 1, tzinfo=UTC) + timedelta(minutes=chance.randrange(10**6))
        records = [
            (
                tag,
                start + timedelta(minutes=chance.randrange(40_000)),
                chance.choice([0, 1.5, 12, 480, 1420, 14_200, 50_000]),
            )
            for tag in chance.sample(TAGS, chance.randint(1, 8))
        ]
        path = Layout(chance).write(records)
        said = desk("import", "readings", path, "--set", f"campaign=C{seed}", "--format", "json", code=None)
        if said.code:
            assert said.code == 2 and ("--dates" in said.err or "--decimal" in said.err), (seed, said.err)
            outcomes["refused"] += 1
            continue
        stored = [
            (row["tag"], datetime.fromisoformat(row["time"]), row["ppm"])
            for row in desk.json("readings", "--campaign", f"C{seed}")
        ]
        doubts = [text for text in json.loads(said.out)[0]["warnings"] if not any(note in text for note in PLAIN_NOTES)]
        is_same = sorted((tag, time.timestamp(), ppm) for tag, time, ppm in stored) == sorted(
            (tag, time.timestamp(), ppm) for tag, time, ppm in records
        )
        assert is_same or doubts, (seed, stored, records)
        outcomes["same" if is_same else "warned"] += 1
    assert outcomes["same"] > 0.8 * outcomes.total(), outcomes
