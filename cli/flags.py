"""The lower layers name settings as Python does. Here they become the flags of the command that is running."""

from typing import Any

from typer.core import TyperGroup

_FLAG_OF_SETTING = {
    "added_back": "--add-back",
    "alpha_isc": "--alpha",
    "area_m2": "--area",
    "calibrations": "--calibration",
    "columns": "--column",
    "gamma_pdc": "--gamma",
    "intervals": "--interval",
    "latitude": "--lat",
    "longitude": "--lon",
    "offsets": "--offset",
    "string_currents": "--string-current",
    "units": "--unit",
    "wind_speed": "--wind",
}
"""Any other setting's flag is its name with hyphens."""

_flags_of_running_command: set[str] = set()


class Commands(TyperGroup):
    """Notes the flags of the command that it runs, and words that command's errors with them."""

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        name, command, rest = super().resolve_command(ctx, args)
        _flags_of_running_command.clear()
        _flags_of_running_command.update(_flags_of(command))
        return name, command, rest

    def invoke(self, ctx: Any) -> Any:
        try:
            return super().invoke(ctx)
        except Exception as error:
            from ..config.errors import SundustError

            if isinstance(error, SundustError):
                error.args = (with_flags(str(error)),)
            raise


def with_flags(message: str) -> str:
    """The message with each setting that it names as a flag."""
    if "`" not in message:
        return message
    from ..config.errors import Setting, quoted, reword  # importing the config package takes too long for --help

    def as_flag(setting: Setting) -> str | None:
        flag = _FLAG_OF_SETTING.get(setting.name, "--" + setting.name.replace("_", "-"))
        if flag not in _flags_of_running_command:
            return None
        return flag if setting.value is None else f"{flag} {quoted(setting.value)}"

    return reword(message, as_flag)


def _flags_of(command: Any) -> set[str]:
    own = {flag for parameter in getattr(command, "params", ()) for flag in parameter.opts}
    return own.union(*map(_flags_of, getattr(command, "commands", {}).values()))
