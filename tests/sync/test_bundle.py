import contextlib
import hashlib
import random
import struct
import zlib

import numpy as np
import pytest

from sync import bundle, wire
from sync.batch import Batch, Header, seal
from sync.errors import SyncError
from sync.keys import DeviceKey, is_genuine

KEY = DeviceKey(bytes(32))
HEADER = Header("a" * 64, KEY.device, "", 1, 1, "TECH-1", 0, "")
TABLE = {"tag": np.array(["V1", "è", ""], object), "ppm": np.array([1.5, np.nan, 0])}
BATCH = Batch(HEADER, {"readings": TABLE})
MANIFEST = bundle.Manifest(
    site="a" * 64, site_name="S", sender=KEY.device, sender_name="L", heads=[KEY.sign(BATCH.id)], needs=[]
)


def forged(path, stream, **fields):
    """A bundle with a true checksum round any content, as an ill-wisher would make it."""
    packed = zlib.compress(stream)
    text = (
        MANIFEST.model_copy(update={"packed": len(packed), "unpacked": len(stream)} | fields).model_dump_json().encode()
    )
    body = b"FIELDKIT-BUNDLE 1\n" + struct.pack("<I", len(text)) + text + packed
    path.write_bytes(body + hashlib.sha256(body).digest())
    return path


def test_a_seal_is_what_the_format_page_says():
    numbers = struct.pack("<d", 1.5) + bytes.fromhex("000000000000f87f") + bytes(8)
    expected = hashlib.sha256(b'["ppm","number",24]' + numbers + b'["tag","text",6]' + "V1\0è\0".encode())
    assert seal(TABLE) == (3, expected.hexdigest())


def test_a_column_added_later_changes_no_hash():
    assert seal(TABLE | {"new": np.full(3, np.nan), "words": np.array([""] * 3, object)}) == seal(TABLE)


def test_a_signature_holds_for_its_own_batch_only():
    head = KEY.sign(BATCH.id)
    assert is_genuine(head)
    assert not is_genuine(head._replace(batch="0" * 64))


def test_batches_and_media_come_back_as_written(tmp_path):
    (tmp_path / "photo").write_bytes(b"picture")
    bundle.write(tmp_path / "b", MANIFEST, [BATCH], {"c" * 64: tmp_path / "photo"})
    found = bundle.Bundle(tmp_path / "b")
    assert [batch.id for batch in found.batches()] == [BATCH.id]
    assert [(name, b"".join(pieces)) for name, pieces in found.media()] == [("c" * 64, b"picture")]


def test_every_cut_and_every_flipped_byte_is_refused(tmp_path):
    bundle.write(tmp_path / "b", MANIFEST, [BATCH], {})
    whole = (tmp_path / "b").read_bytes()
    for at in range(0, len(whole), 3):
        for spoilt in (whole[:at], whole[:at] + bytes([whole[at] ^ 4]) + whole[at + 1 :]):
            (tmp_path / "c").write_bytes(spoilt)
            with pytest.raises(SyncError):
                bundle.Bundle(tmp_path / "c")


@pytest.mark.parametrize(
    ("fields", "cause"),
    [({"unpacked": 17 << 30}, "16 GiB"), ({"media": {"../../escape": 0}}, "damaged"), ({"unpacked": 10}, "damaged")],
)
def test_a_bundle_past_its_limits_is_refused(tmp_path, fields, cause):
    with pytest.raises(SyncError, match=cause):
        list(bundle.Bundle(forged(tmp_path / "b", bytes(1 << 20), **fields)).batches())


def test_a_fuzzed_stream_gives_batches_or_a_refusal(tmp_path):
    chance, stream, refused = random.Random(1), b"".join(wire.encode(BATCH)) * 2, 0
    for _case in range(600):
        data = bytearray(stream)
        for _change in range(chance.randint(1, 3)):
            at = chance.randrange(len(data))
            data[at : at + chance.randint(0, 2)] = chance.choice([b"9999999999", b"-", b"\xff", b"\0", b"[", b"0", b""])
        refused += 1
        with contextlib.suppress(SyncError):
            assert all(batch.id for batch in bundle.Bundle(forged(tmp_path / "b", bytes(data))).batches())
            refused -= 1
    assert refused > 400
