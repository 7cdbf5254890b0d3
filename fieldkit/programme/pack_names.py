"""The built-in packs by name. Reading one needs pydantic, which is slow to load, and listing them must not."""

from gettext import gettext as _
from pathlib import Path

BUILT_IN = dict(sorted((path.stem, path) for path in Path(__file__).with_name("rule_packs").glob("*.toml")))


def pack_choices() -> str:
    return _("{names}, or a TOML file").format(names=", ".join(BUILT_IN))
