"""OGI: surveys, the guided daily check, clips to assign, and Method 21 coverage."""

from gettext import gettext as _

from fieldkit.display.listing import Listing
from fieldkit.home import preferences, remember
from fieldkit.importing.by_hand import enter
from fieldkit.model.columns import Row
from fieldkit.model.kinds import StoredFile
from fieldkit.model.ldar_kinds import OGI, OGI_CHECKS
from fieldkit.office.ogi import assign_clip, record_check
from fieldkit.store.records import Records
from fieldkit.tui.dialogs import Form, asks
from fieldkit.tui.lists import Action, ListPage, from_records, on_item
from fieldkit.tui.planning import new_route
from fieldkit.views import ogi

_SETUP = ("camera", "lens", "gas", "purity", "procedure", "reference_c", "reference_kpa")


def _last(page: ListPage) -> dict[str, str]:
    return {"technician": page.site.author} | preferences(page.app.folder).get("ogi", {})


def _check(page: ListPage, _row: Row) -> None:
    setup: dict[str, str] = {}
    advice: list[str] = []

    def work_out(values: dict[str, str]) -> None:
        with page.site.records() as records:
            advice.append(ogi.flow_to_set(records, values))
        setup.update(values)
        remember(page.app.folder, ogi=setup)

    def measure() -> None:
        questions = asks(
            OGI_CHECKS, "flow_l_min", "flow_g_h", "distance_m", "seen", "media", "technician", **_last(page)
        )
        page.ask_entry(
            f"{_('Daily check')} 2/2",
            questions,
            lambda values: " · ".join(ogi.check_lines(record_check(page.site, setup | values))),
            advice[-1],
        )

    page.app.push_screen(Form(f"{_('Daily check')} 1/2", asks(OGI_CHECKS, *_SETUP, **_last(page)), work_out, measure))


def _survey(page: ListPage, _row: Row) -> None:
    questions = asks(
        OGI,
        "tag",
        "leak",
        "unit",
        "area",
        "distance_m",
        "camera",
        "lens",
        "media",
        "technician",
        "kg_h",
        "gas",
        "vent",
        **_last(page) | {"gas": ""},
    )
    page.ask_entry(_("Add a survey"), questions, lambda values: enter(page.site, OGI, values))


def _assign(page: ListPage, clip: StoredFile) -> None:
    questions = asks(
        OGI,
        "tag",
        "leak",
        "unit",
        "distance_m",
        "camera",
        "time",
        camera=clip.camera or _last(page).get("camera", ""),
    )
    questions[-1].label, questions[-1].hint = _("Time"), _("Empty: the file's own")
    page.ask_entry(clip.name, questions, lambda values: assign_clip(page.site, clip.file, values))


def _clips(page: ListPage, _row: Row) -> None:
    about = _("Files from a camera's card that belong to no survey yet.")
    page.app.push_screen(
        ListPage(
            _("Clips"),
            about,
            from_records(ogi.loose_clips),
            [Action("enter", _("Assign"), on_item(StoredFile, _assign))],
        )
    )


def _checks(page: ListPage, _row: Row) -> None:
    about = _("A check passes when the plume was seen at no more than the limit.")
    columns = ["time", "camera", "lens", "flow_g_h", "limit_g_h", "result"]
    page.app.push_screen(
        ListPage(_("OGI daily checks"), about, from_records(ogi.checks), columns=columns, detail=["result", "stream"])
    )


def _coverage(page: ListPage, _row: Row) -> None:
    about = _("Each year Method 21 must still cover the large components of an OGI unit, and half of the rest.")
    actions = [Action("m", _("Make a route"), lambda page, row: new_route(page, "coverage", row["unit"]))]
    page.app.push_screen(
        ListPage(_("Coverage"), about, from_records(lambda records: ogi.coverage(records, records.today.year)), actions)
    )


def _latest_first(records: Records) -> Listing:
    listing = ogi.surveys(records)
    listing.rows = listing.rows[::-1]
    return listing


def surveys() -> ListPage:
    steps = (
        ("k", _("Daily check"), _check),
        ("a", _("Add a survey"), _survey),
        ("h", _("Checks"), _checks),
        ("c", _("Clips"), _clips),
        ("m", _("Coverage"), _coverage),
    )
    about = _("A survey counts only after that day's passing check, with the same lens and within its distance.")
    return ListPage(
        _("OGI surveys"),
        about,
        from_records(_latest_first),
        [Action(*step, needs_row=False) for step in steps],
        detail=["why"],
    )
