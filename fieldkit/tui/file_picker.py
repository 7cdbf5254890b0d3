"""Choosing a file from the computer's folders."""

from gettext import gettext as _
from pathlib import Path

from textual_fspicker import FileOpen


class FilePicker(FileOpen):
    def __init__(self, folder: Path) -> None:
        super().__init__(folder, _("Choose a file"), open_button=_("Choose"), cancel_button=_("Back"))
        self.ERROR_A_FILE_MUST_BE_CHOSEN = _("Choose a file")
        self.ERROR_A_FILE_MUST_EXIST = _("There is no such file")
        self.ERROR_PERMISSION_ERROR = _("That folder may not be read")
