"""Reports: what each says. `reports/` decides how it looks."""
