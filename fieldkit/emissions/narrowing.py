"""What would narrow a total's range, the most first."""

from dataclasses import dataclass

import numpy as np

from fieldkit.emissions.ledger import Ledger
from fieldkit.emissions.points import UNREAD
from fieldkit.i18n import N_
from fieldkit.model.columns import Array, Table

ACTIONS = {
    "read": N_("Read these {count} components, which took the average factor"),
    "measure": N_("Measure the rate of these {count} components, where it is beyond range, or was not measured again"),
    "read-more-often": N_("Read these {count} components more often, since nothing shows when their leaks began"),
}
_NOISE_KG = 1e-6


@dataclass
class Step:
    action: str
    components: Array
    widths: Array  # the kilograms of the range that each accounts for

    @property
    def width_kg(self) -> float:
        return max(float(self.widths.sum()), 0)


def _by_component(book: Ledger, lines: Table, kg: Array) -> Array:
    return np.bincount(lines["component"], kg, book.count).astype(float)


def narrowing(book: Ledger, lines: Table, lower: Table, higher: Table) -> list[Step]:
    """Each table is weighed. An unread component with no read neighbour has no width, and is still worth reading."""
    is_unread, widths = book.points["origin"] == UNREAD, {}
    for action, chosen in (("read", is_unread), ("read-more-often", ~is_unread)):
        high, low = (_by_component(book, end, end["kg"] * chosen[end["point"]]) for end in (higher, lower))
        widths[action] = high - low
    # What doubtful rates would give if every leak's start were known. The rest is down to those starts.
    of_rates = _by_component(book, lines, book.doubt_kg_h[lines["point"]] * lines["hours"])
    widths["measure"] = np.minimum(of_rates, widths["read-more-often"])
    widths["read-more-often"] -= widths["measure"]
    steps = []
    for action, width in widths.items():
        chosen = width > _NOISE_KG
        if action == "read" and book.rater.method != "average":
            chosen[lines["component"][is_unread[lines["point"]]]] = True
        if chosen.any():
            steps.append(Step(action, np.flatnonzero(chosen), width[chosen]))
    return sorted(steps, key=lambda step: -step.width_kg)
