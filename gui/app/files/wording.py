"""Words the settings that a message names as the titles of the file dialog's fields."""

from ....analysis.files.roles import KINDS
from ....config.errors import Setting, reword
from .fields import FIELDS, READING_FIELDS, UNIT_TITLE, USE_TITLE, Pick


def with_field_titles(kind: str, message: str) -> str:
    """The message as the app shows it, for a file of that kind."""
    titles = {"units": UNIT_TITLE, "columns": USE_TITLE, "index": KINDS["index"].title}
    titles |= {key: role.title for key, role in KINDS[kind].roles.items()}
    fields = {field.key: field for field in (*READING_FIELDS, *FIELDS[kind].all)}
    titles |= {key: field.title for key, field in fields.items()}

    def word(setting: Setting) -> str | None:
        if setting.name not in titles:
            return None
        title = f"“{titles[setting.name]}”"
        field = fields.get(setting.name)
        if isinstance(field, Pick):
            for option_title, value in field.options.items():
                if setting.value == str(value):
                    return f"{title}: {option_title}"
        if setting.value and setting.name in ("tz", "units"):
            return f"{title}: {setting.value.rpartition('=')[2]}"
        # Any other suggested value is left out, as the field may take another unit: %/K for 1/K, say.
        return title

    return reword(message, word)


def all_with_field_titles(kind: str, messages: list[str]) -> list[str]:
    return [with_field_titles(kind, message) for message in messages]
