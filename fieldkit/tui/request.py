"""What `fieldkit round` asks of the day's first screen."""

from dataclasses import dataclass


@dataclass
class RoundRequest:
    route: str | None = None
    analyzer: str | None = None
    port: str | None = None
    simulate: bool = False
    visual: bool = False
