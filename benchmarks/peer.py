"""The year's correlation total from the two CSV files, as a good pandas script would work it out."""

import numpy as np
import pandas as pd

# EPA-453/R-95-017, tables 2-10 and 2-12: a, b and the default zero.
FACTORS = pd.DataFrame.from_dict(
    {
        "valve": (2.29e-6, 0.746, 7.8e-6),
        "pump": (5.03e-5, 0.610, 2.4e-5),
        "other": (1.36e-5, 0.589, 4.0e-6),
        "connector": (1.53e-6, 0.735, 7.5e-6),
        "flange": (4.61e-6, 0.703, 3.1e-7),
        "open-ended-line": (2.20e-6, 0.704, 2.0e-6),
    },
    orient="index",
)
components = pd.read_csv("components.csv", usecols=["tag", "type"])
readings = pd.read_csv("readings.csv", usecols=["tag", "time", "ppm", "background"])
moments = pd.to_datetime(readings["time"], format="%Y-%m-%d %H:%M:%S")
hours = ((moments - pd.Timestamp("2025-01-01")) / pd.Timedelta(hours=1)).to_numpy()
owner = pd.Index(components["tag"]).get_indexer(readings["tag"])
order = np.lexsort((hours, owner))
owner, hours, ppm = owner[order], hours[order], readings["ppm"].to_numpy()[order]
a, b, zero = FACTORS.loc[components["type"]].to_numpy()[owner].T
value = ppm - readings["background"].to_numpy()[order]
rate = np.where(value > 0, a * np.maximum(value, 0) ** b, zero)
last = np.append(owner[1:] != owner[:-1], True)
holds = (ppm > 10000) & (np.roll(ppm, -1) < ppm)
end = np.where(last, 8760, np.where(holds, np.roll(hours, -1), (hours + np.roll(hours, -1)) / 2))
print((rate * (end - np.where(np.roll(last, 1), 0, np.roll(end, 1)))).sum())
