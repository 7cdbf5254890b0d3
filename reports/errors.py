class ReportError(Exception):
    """A document that cannot be made. The message says why, and what to do."""


class NoPango(ReportError):
    """PDFs cannot be made on this computer."""
