"""A device's Ed25519 key. The device's id is its public key, in hex."""

import hashlib
import os
import tempfile
from gettext import gettext as _
from pathlib import Path

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from sync.batch import Head
from sync.errors import SyncError

MARK_BYTES = 6


def _message(batch: str) -> bytes:
    return b"fieldkit head " + batch.encode()


class DeviceKey:
    def __init__(self, secret: bytes) -> None:
        self._key = Ed25519PrivateKey.from_private_bytes(secret)
        self._marking = hashlib.sha256(b"fieldkit marks " + secret).digest()
        self.device = self._key.public_key().public_bytes_raw().hex()

    @classmethod
    def load(cls, path: Path) -> "DeviceKey":
        """Read the key, making it on first use."""
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            # mkstemp makes it readable by its owner alone; the rename makes it whole or absent.
            handle, draft = tempfile.mkstemp(dir=path.parent)
            with os.fdopen(handle, "w") as file:
                file.write(os.urandom(32).hex())
                file.flush()
                os.fsync(handle)
            os.replace(draft, path)
        try:
            return cls(bytes.fromhex(path.read_text()))
        except ValueError:
            raise SyncError(
                _("{file} is damaged. Delete it: this computer then becomes a new device, to admit again.").format(
                    file=path
                )
            ) from None

    def sign(self, batch: str) -> Head:
        return Head(self.device, batch, self._key.sign(_message(batch)).hex())

    def mark(self, content: bytes) -> bytes:
        """A short check value that only this device can make, or test."""
        return hashlib.blake2s(content, digest_size=MARK_BYTES, key=self._marking).digest()


def is_genuine(head: Head) -> bool:
    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(head.device))
        key.verify(bytes.fromhex(head.signature), _message(head.batch))
    except (InvalidSignature, ValueError, TypeError, AttributeError):
        return False
    return True
