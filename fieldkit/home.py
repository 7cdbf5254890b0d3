"""What belongs to this computer and not to a site: its key and its preferences."""

import json
import os
from pathlib import Path
from typing import Any

from sync.files import atomic


def home() -> Path:
    if chosen := os.environ.get("FIELDKIT_HOME"):
        return Path(chosen)
    import platformdirs

    return platformdirs.user_config_path("fieldkit", appauthor=False)


def preferences(folder: Path) -> dict[str, Any]:
    try:
        found = json.loads((folder / "preferences.json").read_text("utf-8"))
    except (OSError, ValueError):
        return {}  # they are conveniences, and are asked for again
    return found if isinstance(found, dict) else {}


def computer_name(folder: Path) -> str:
    import platform

    return str(preferences(folder).get("device") or platform.node() or "laptop")[:200]


def remember(folder: Path, /, **values: Any) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with atomic(folder / "preferences.json") as draft:
        draft.write_text(json.dumps(preferences(folder) | values, indent=1), "utf-8")
