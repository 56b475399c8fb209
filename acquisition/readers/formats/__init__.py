"""The file formats. Each module here defines one as `FORMAT`, and is found by listing this package."""

import functools
import importlib
import pkgutil

from ..file_format import FileFormat


@functools.cache
def registered_formats() -> tuple[FileFormat, ...]:
    """All formats, in the order in which they are tried."""
    modules = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    return tuple(sorted((module.FORMAT for module in modules), key=lambda file_format: file_format.order))
