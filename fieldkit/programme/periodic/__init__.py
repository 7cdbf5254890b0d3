"""The figures of the US rules' semiannual reports (40 CFR 60.487a and 63.182(d))."""
