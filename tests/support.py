"""A computer with its own key and site file, driven through the command line."""

import contextlib
import io
import json
import os
import shutil
import sqlite3
import textwrap
import time
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import pytest

from fieldkit.cli.main import run
from fieldkit.i18n import set_language
from fieldkit.store.site import Site

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared" / "data"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the public data files are not beside this checkout")


@dataclass
class Result:
    code: int
    out: str
    err: str


def fieldkit(*words, code=0):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        result = Result(run([str(word) for word in words]), out.getvalue(), err.getvalue())
    set_language("en")
    assert code is None or result.code == code, f"exit {result.code}\n{result.out}\n{result.err}"
    return result


def tamper(desk, sql):
    """As someone with an SQL tool would, who puts the guards back afterwards."""
    with contextlib.closing(sqlite3.connect(desk.path, isolation_level=None)) as conn:
        conn.execute("PRAGMA synchronous = OFF")
        triggers = conn.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'").fetchall()
        if "TRIGGER" in sql:
            triggers = []
        drop, make = (f"DROP TRIGGER {name};" for name, _sql in triggers), (f"{text};" for _name, text in triggers)
        conn.executescript(f"BEGIN; {''.join(drop)} {sql}; {''.join(make)} COMMIT")


class Desk:
    def __init__(self, folder):
        self.folder = Path(folder)
        self.folder.mkdir(exist_ok=True)
        self.path, self.home = self.folder / "site.fieldkit", self.folder / "home"

    def __call__(self, *words, code=0):
        with mock.patch.dict(os.environ, FIELDKIT_HOME=str(self.home), FIELDKIT_SITE=str(self.path)):
            return fieldkit(*words, code=code)

    def json(self, *words, code=0):
        return json.loads(self(*words, "--format", "json", code=code).out)

    def init(self, sector="refinery", rules="ispra", timezone="Europe/Rome", holidays="IT-TA"):
        self(
            "init",
            "--name",
            "Test",
            "--sector",
            sector,
            "--rules",
            rules,
            "--timezone",
            timezone,
            "--holidays",
            holidays,
        )
        return self

    def file(self, name, text):
        path = self.folder / name
        path.write_text(textwrap.dedent(text).strip() + "\n", "utf-8")
        return path

    def load(self, kind, text, *options, code=0, name=None):
        return self("import", kind, self.file(name or f"{kind}.csv", text), *options, code=code)

    def valves(self, *tags):
        self.load("components", "tag,type,service,unit\n" + "\n".join(f"{tag},valve,gas,A" for tag in tags))
        return self

    def site(self, now=time.time):
        return Site(self.path, self.home, now)

    def send(self, other, *options, code=0):
        bundle = self.folder / "out.fkb"
        self("sync", "export", bundle)
        return other("sync", "import", bundle, *options, code=code)

    def laptop(self, name):
        other = Desk(self.folder.parent / name)
        self.send(other)
        return other

    def clone(self, name):
        return Desk(shutil.copytree(self.folder, self.folder.parent / name))

    def meet(self, other):
        other.send(self, "--trust")
        self.send(other, "--trust")
        assert self.digest() == other.digest()

    def digest(self):
        return self.json("verify")["digest"]

    def ppm(self, *filters):
        return [(row["tag"], row["ppm"]) for row in self.json("readings", *filters)]

    def codes(self, *options):
        return {finding["code"] for finding in self.json("audit", *options)}
