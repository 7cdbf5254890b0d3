"""The ladders that name each period's days, by the word that a regime has for them."""

from fieldkit.programme.connector_years import by_years
from fieldkit.programme.spells import BY_YEARS, MEAN, SKIP
from fieldkit.programme.valve_means import by_means
from fieldkit.programme.valve_skips import by_skips

COURSES = {SKIP: by_skips, MEAN: by_means, BY_YEARS: by_years}
