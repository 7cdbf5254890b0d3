"""From a sheet, a camera's card or a form, to records. There is one parser, and all go through it."""
