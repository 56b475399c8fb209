"""Each result table's columns, labels, units and formats, defined once.

The terminal, the app, the report and `export` all render these definitions. They stand here, and not under gui/,
because `export_campaign` is part of the analysis and imports run one way.
"""
