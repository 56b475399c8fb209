"""Commands, run in this process."""

import json

from typer.testing import CliRunner

from sundust.cli.commands import app


def as_json(*arguments):
    return json.loads(CliRunner().invoke(app, [*map(str, arguments), "--json"], catch_exceptions=False).stdout)
