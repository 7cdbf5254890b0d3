"""A laptop that has not been upgraded. It signs each reading as a batch of its own, and reads nothing of format 2.

Its bundles are laid out here from the format's description, and not by the product's writer.
"""

import hashlib
import json
import os
import struct
import zlib

from sync.keys import DeviceKey


def _json(value):
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


class OldLaptop:
    def __init__(self, site, name="old"):
        """It holds what the site holds now."""
        self.key, self.name, self.site = DeviceKey(os.urandom(32)), name, site.id
        self.others = [list(head) for head in site.chain.heads()]
        (self.clock,) = site.conn.execute("SELECT max(clock) FROM batch").fetchone()
        self.counter, self.head, self.sent_head, self.unsent, self.written = 0, "", "", [], []

    def read(self, tag, time, ppm):
        self.counter, self.clock = self.counter + 1, self.clock + 1
        header = {"site": self.site, "device": self.key.device, "parent": self.head, "counter": self.counter}
        header |= {"clock": self.clock, "author": "TECH-9", "entered": int(time), "source": ""}
        columns = {
            name: ("number", struct.pack("<d", value)) for name, value in (("nth", 0), ("ppm", ppm), ("time", time))
        }
        columns = dict(sorted((columns | {"tag": ("text", tag.encode())}).items()))
        shapes = [[name, form, len(data)] for name, (form, data) in columns.items()]
        bodies = [data for _form, data in columns.values()]
        seal = hashlib.sha256(b"".join(_json(shape) + data for shape, data in zip(shapes, bodies, strict=True)))
        self.head = hashlib.sha256(_json(header | {"seals": {"readings": [1, seal.hexdigest()]}})).hexdigest()
        outline = _json([list(header.values()), {"readings": [1, shapes]}])
        self.unsent.append(struct.pack("<I", len(outline)) + outline + b"".join(bodies))
        self.written.append(self.head)

    def send(self, folder):
        """Writes what it has not sent yet, and returns that bundle."""
        stream = b"".join(self.unsent)
        packed, own = zlib.compress(stream), [list(self.key.sign(self.head))] if self.head else []
        manifest = {"site": self.site, "site_name": "Test", "sender": self.key.device, "sender_name": self.name}
        manifest |= {"heads": self.others + own, "needs": [head[1] for head in self.others]}
        manifest |= {"packed": len(packed), "unpacked": len(stream), "media": {}}
        manifest["needs"] += [self.sent_head] if self.sent_head else []
        body = b"FIELDKIT-BUNDLE 1\n" + struct.pack("<I", len(text := _json(manifest))) + text + packed
        content = body + hashlib.sha256(body).digest()
        (path := folder / f"{hashlib.sha256(content).hexdigest()[:32]}.fkb").write_bytes(content)
        self.unsent, self.sent_head = [], self.head
        return path
