"""The terminal, the app and the report show the same cells and findings for the demo's bench."""

import html
import re

import pytest
from typer.testing import CliRunner

from sundust.analysis.campaign import analyze_bench
from sundust.analysis.findings.bench import bench_findings
from sundust.analysis.tables.bench import DEFINITIONS
from sundust.cli.commands import app
from sundust.gui.app.review.bench import bench_pages
from sundust.gui.report import campaign_report

WHOLE_TABLES = ["By week", "Δτ against dust", "Coatings against bare glass"]
LATEST_TABLES = ["Weighted by sunlight", "Soiling ratio by cell"]  # the terminal shows the latest measurement


@pytest.fixture(scope="module")
def results(demo):
    return analyze_bench(demo / "bench")


@pytest.fixture(scope="module")
def terminal(demo):
    return CliRunner().invoke(app, ["optics", str(demo / "bench")], catch_exceptions=False).stdout


@pytest.fixture(scope="module")
def report(demo, tmp_path_factory):
    path = campaign_report(demo / "bench", tmp_path_factory.mktemp("bench") / "report.html")
    return path.read_text(encoding="utf-8").replace("−", "-").replace("\N{NON-BREAKING HYPHEN}", "-")


def terminal_cells(text, title):
    lines = text.split(f"\n{title}", 1)[1].split("\n\n")[0].splitlines()
    headings, rule, *rows = lines[1:]
    rows = [row for row in rows if len(row) == len(rule)]  # a note follows the rows
    return [re.split(r"\s{2,}", line.strip()) for line in (headings, *rows)]


def report_cells(page, title):
    table = re.search(rf"(?s)<(?:h3|summary)[^>]*>{re.escape(title)}[ <].*?</table>", page)[0]
    rows = re.findall(r"(?s)<tr.*?</tr>", table)
    return [[html.unescape(cell) for cell in re.findall(r"<t[hd](?: [^>]*)?>(.*?)</t[hd]>", row)] for row in rows]


def app_cells(page, title):
    page.which.setCurrentText(title)
    page.which.activated.emit(page.which.currentIndex())
    assert page.which.currentText() == title
    table = page.table
    columns = range(table.model().columnCount())
    rows = [[table.text_at(row, column) for column in columns] for row in range(table.model().rowCount())]
    return [table.shown.headings, *rows]


def test_the_tables_have_the_same_cells(window, results, terminal, report):
    page = bench_pages(window.shell, results)["Bench tables"]()
    for title in WHOLE_TABLES:
        in_app = app_cells(page, title)
        assert len(in_app) > 1
        assert terminal_cells(terminal, title) == in_app == report_cells(report, title)
    for title in LATEST_TABLES:
        in_app = app_cells(page, title)
        headings, *latest = terminal_cells(terminal, title)
        assert in_app == report_cells(report, title)
        assert len(latest) >= 3
        assert [headings, *latest] == [in_app[0], *in_app[-len(latest) :]]


def test_dust_costs_the_same_positive_figure_everywhere(window, results, terminal, report):
    line = results.fitted_lines()["bare"]
    figure = f"{-1000 * line.slope:.3f} ± {1000 * line.detection_limit:.3f}"
    assert line.slope < 0
    assert terminal_cells(terminal, "Δτ against dust")[1][:2] == ["bare", figure]
    page = bench_pages(window.shell, results)["Bench findings"]()
    assert page.cost.figure.text() == f"{figure} points"
    for sentence in bench_findings(results):
        assert sentence in " ".join(terminal.split())
        assert sentence in page.findings.text()
        assert sentence in html.unescape(report)


def test_every_exported_column_has_a_unit(results):
    definitions = {definition.name: definition for definition in DEFINITIONS}
    for name, table in results.tables().items():
        assert [column for column in table if definitions[f"bench_{name}"].stored_unit(column) is None] == []
