"""The least that an import can do: csv.reader into executemany, with one index."""

import csv
import os
import sqlite3

if os.path.exists("limit.db"):
    os.remove("limit.db")
conn = sqlite3.connect("limit.db")
conn.execute("CREATE TABLE readings (tag TEXT, time TEXT, ppm REAL, background REAL, technician TEXT, instrument TEXT)")
conn.execute("CREATE INDEX by_tag ON readings (tag, time)")
with open("readings.csv", newline="") as file, conn:
    rows = csv.reader(file)
    next(rows)
    conn.executemany("INSERT INTO readings VALUES (?, ?, ?, ?, ?, ?)", rows)
