"""A site under a US pack, with short ways to give it a history and to ask about it."""

import shutil
from functools import cache
from tempfile import TemporaryDirectory

from tests.support import Desk

_KEPT = TemporaryDirectory(prefix="fieldkit-blank-", ignore_cleanup_errors=True)


@cache
def _blank(rules):
    return Desk(f"{_KEPT.name}/{rules}").init("chemical", rules, "America/Chicago", "US").folder


class UsPlant(Desk):
    """Rows are given as text, one to an argument. A day written as 03-10 is in 2026."""

    def __init__(self, folder, rules, start="2026-01-01"):
        super().__init__(shutil.copytree(_blank(rules), folder / rules))
        self("settings", f"programme_start={start}")

    def rows(self, kind, headings, *rows):
        cells = [[day(cell) for cell in row.split(",")] for row in rows]
        width = headings.count(",") + 1
        self.load(kind, "\n".join([headings, *(",".join(row + [""] * (width - len(row))) for row in cells)]))
        return self

    def census(self, *rows):
        """tag,type,service[,designation,access,enrolled,unit]"""
        rows = [row + "," * (5 - row.count(",")) + ",A" if row.count(",") < 6 else row for row in rows]
        return self.rows("components", "tag,type,service,designation,access,enrolled,unit", *rows)

    def read(self, *rows):
        return self.rows("readings", "tag,date,ppm,background,sensory", *rows)

    def look(self, *rows):
        return self.rows("visual-checks", "tag,date,seen,sensor", *rows)

    def repair(self, *rows):
        return self.rows("repairs", "tag,started,finished", *rows)

    def event(self, *rows):
        return self.rows("events", "tag,date,event", *rows)

    def delay(self, *rows):
        """tag,decided,until,ground[,reason]"""
        rows = [f"{row}{',It must wait' if row.count(',') < 4 else ''},MANAGER-1" for row in rows]
        return self.rows("repairs", "tag,delay_decided,delay_until,delay_ground,delay_reason,delay_approver", *rows)

    def down(self, *rows):
        return self.rows("downtime", "unit,start,end,shutdown", *rows)

    def owed(self, as_of, *names, tag=None):
        """Each duty's name, last day and state."""
        rows = self.json("duties", "--as-of", day(as_of), *(["--tag", tag] if tag else []))
        return [(row["duty"], short(row["due"]), row["state"]) for row in rows if row["duty"] in names]

    def leaks(self, as_of, *keys):
        rows = self.json("leaks", "--all", "--as-of", day(as_of))
        return [tuple(short(row[key]) for key in keys) for row in rows]

    def next_due(self, as_of, tag):
        (row,) = [row for row in self.json("due", "--as-of", day(as_of)) if row["tag"] == tag]
        return short(row["due"]), row["frequency"]

    def found(self, as_of, code):
        """The severity and the tags of each finding with this code."""
        rows = self.json("audit", "--as-of", day(as_of))
        return [(row["severity"], row["tags"]) for row in rows if row["code"] == code]

    def periodic(self, first, last):
        return self.json("periodic", "--from", day(first), "--to", day(last), "--as-of", day(last, later=True))


def day(text, later=False):
    text = f"2026-{text}" if text[2:3] == "-" and text[:2].isdigit() else text
    return f"{int(text[:4]) + 1}{text[4:]}" if later else text


def short(value):
    return value.removeprefix("2026-") if isinstance(value, str) else value


def many(prefix, count, first=0):
    return [f"{prefix}{number}" for number in range(first, count)]


def a_round(tags, on, leaking=()):
    return [f"{tag},{on},{12000 if tag in leaking else 5}" for tag in tags]
