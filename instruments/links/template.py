"""Command and reply layouts that users write in config, such as "IV,{voltage},{current}"."""

import re
import string
from collections.abc import Mapping


def check_template(template: str, required: set[str], allowed: Mapping[str, object]) -> str:
    """`template`, if it is one line of ASCII whose fields are right. `allowed` holds a sample value for each."""
    if not (template.isascii() and template.isprintable()):
        raise ValueError("write it on one line, in ASCII. The terminator is a setting of its own.")
    fields = [field for _, field, _, _ in string.Formatter().parse(template) if field is not None]
    if not required <= set(fields) <= set(allowed) or len(fields) != len(set(fields)):
        need = f"needs {_braced(sorted(required))} and " if required else ""
        permitted = _braced(list(allowed)) or "fixed text"
        raise ValueError(f"it {need}may hold only {permitted}, each once.")
    try:
        template.format(**allowed)
    except (ValueError, KeyError, IndexError) as error:
        raise ValueError(f"a field's format is wrong ({error}). Write one as {{duty:.3f}}.") from None
    return template


def template_pattern(template: str, patterns: Mapping[str, str]) -> str:
    """A regular expression for the lines that fit `template`, with a named group for each field."""
    pattern = ""
    for text, field, _, _ in string.Formatter().parse(template):
        pattern += re.escape(text)
        if field:
            pattern += f"(?P<{field}>{patterns[field]})"
    return pattern


def _braced(names: list[str]) -> str:
    return ", ".join(f"{{{name}}}" for name in names)
