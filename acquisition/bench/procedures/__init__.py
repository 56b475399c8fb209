"""The bench's procedures. Each module here defines one as `PROCEDURE`, and is found without being listed."""

import importlib
import pkgutil

from ....config.errors import InputError, suggest
from ..procedure import Procedure


def all_procedures() -> dict[str, Procedure]:
    """Every procedure by its name, in the order in which they are offered."""
    modules = [importlib.import_module(f"{__name__}.{module.name}") for module in pkgutil.iter_modules(__path__)]
    procedures: list[Procedure] = [module.PROCEDURE for module in modules]
    procedures.sort(key=lambda procedure: procedure.position)
    return {procedure.name: procedure for procedure in procedures}


def find_procedure(name: str) -> Procedure:
    procedures = all_procedures()
    if name not in procedures:
        raise InputError(f"'{name}' is not known here. {suggest(name, procedures)}")
    return procedures[name]
