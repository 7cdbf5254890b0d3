"""Reports, one-page sheets and exports: what each says. `reports/` decides how it looks."""
