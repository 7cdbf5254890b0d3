import io
from pathlib import Path

import av
import numpy as np
import pytest
from PIL import Image

from drivers.camera.files import inspect, still

SURVEY = "time,camera,distance_m,tag,leak\n2025-06-03 09:00,OGI-1,3,V1,yes\n2025-06-03 11:00,OGI-1,3,V2,yes"


def video(name, **metadata):
    """Ten seconds that grow lighter, with a key frame only at the start."""
    Path("card").mkdir(exist_ok=True)
    with av.open(f"card/{name}", "w", options={"movflags": "use_metadata_tags"} if metadata else {}) as made:
        made.metadata.update(metadata)
        stream = made.add_stream(
            "mpeg4", rate=5, width=64, height=48, options={"g": "100", "sc_threshold": "1000000000"}
        )
        for frame in range(50):
            made.mux(stream.encode(av.VideoFrame.from_ndarray(np.full((48, 64, 3), frame * 5, np.uint8))))
        made.mux(stream.encode())
    return Path("card", name)


@pytest.mark.parametrize("name", ["a.mp4", "a.avi", "a.ts", "a.mkv"])
def test_a_videos_still_is_its_middle_frame(name):
    path = video(name)
    picture = Image.open(io.BytesIO(still(path, inspect(path).format, "V1")))
    assert picture.convert("L").getpixel((300, 200)) == pytest.approx(125, abs=8)


def test_every_file_on_a_card_is_kept_or_named(desk):
    for name in ("a.mp4", "b.avi", "c.ts"):
        video(name)
    Path("card/notes.txt").write_text("windy")
    assert '1 ("notes.txt")' in desk("import", "ogi", "--media", "card").err
    assert [clip["name"] for clip in desk.json("ogi", "clips")] == ["a.mp4", "b.avi", "c.ts"]


def test_a_videos_stated_offset_is_used_and_mends_an_earlier_match(desk, monkeypatch):
    for name, hour in (("first.mov", 9), ("second.mov", 11)):
        local = {"com.apple.quicktime.creationdate": f"2025-06-03T{hour:02}:00:00+0200"}
        video(name, creation_time=f"2025-06-03T{hour - 2:02}:00:00Z", **local)

    def clips():
        names = {row["file"]: row["name"] for row in desk.json("list", "files")}
        return sorted(
            (row["tag"], names[row["file"]]) for row in desk.json("list", "attachments") if row["role"] == "clip"
        )

    with monkeypatch.context() as release_1:
        release_1.setattr("drivers.camera.mp4._stated_times", lambda *_given: ())
        desk.valves("V1", "V2").load("ogi", SURVEY, "--media", "card")
    assert clips() == [("V1", "second.mov")]
    assert "V1: its file is now found to be first.mov" in desk.load("ogi", SURVEY, "--media", "card").err
    desk.load("ogi", SURVEY, "--media", "card", "--correct")
    assert clips() == [("V1", "first.mov"), ("V2", "second.mov")]
