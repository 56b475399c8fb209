"""What people look at: the Qt app, and the report, which imports no Qt."""
