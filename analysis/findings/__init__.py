"""Every sentence about a result, written once for the terminal, the app and the report."""
