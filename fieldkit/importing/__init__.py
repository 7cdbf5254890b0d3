"""From a sheet, or a form, to records. There is one parser, and both go through it."""
