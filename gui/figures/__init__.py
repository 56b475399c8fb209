"""Each figure's series, axes and ranges, defined once without Qt or matplotlib, for the app and the report."""
