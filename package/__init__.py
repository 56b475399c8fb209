"""Sundust measures what dust costs solar modules. docs/api.md lists its public modules."""

__version__ = "0.1.0"
