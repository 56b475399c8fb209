"""Places a bench's headline figures, tables and figures in the report."""

from ...analysis.campaign.bench import BenchResults
from ...analysis.findings.bench import campaign_headlines, density_status_reasons
from ...analysis.tables.bench import COATINGS, DENSITIES, LINES, SOILING_RATIOS, WEEKS, WEIGHTED
from ..figures.bench import loss_line_figure, weeks_figure
from ..figures.bench_spectra import latest_angles_figures, latest_spectra_figures
from .drawing import draw
from .page import Block, Section, Tile
from .tables import report_table, status_table


def tiles(results: BenchResults) -> list[Tile]:
    return [Tile(*headline) for headline in campaign_headlines(results)]


def sections(results: BenchResults) -> list[Section]:
    """A figure that would show a single week is left out."""
    weeks = results.weeks
    has_several_dates = weeks["date"].nunique() > 1
    has_several_pairs = len(weeks.dropna(subset=["density_mg_m2", "delta_tau"])) > 1
    dust: list[Block] = [
        draw(weeks_figure(weeks)) if has_several_dates else None,
        report_table(WEEKS.fill(weeks)),
        draw(loss_line_figure(weeks, results.fitted_lines())) if has_several_pairs else None,
        report_table(LINES.fill(results.lines)),
        report_table(COATINGS.fill(results.coatings)),
    ]
    figures = [*latest_spectra_figures(results.spectra), *latest_angles_figures(results.weighted)]
    spectra: list[Block] = [
        *(draw(figure) for figure in figures),
        report_table(WEIGHTED.fill(results.weighted)),
        report_table(SOILING_RATIOS.fill(results.soiling_ratios)),
    ]
    return [Section("Dust on the samples", dust), Section("Spectra", spectra)]


def quality(results: BenchResults) -> list[Block]:
    densities = results.densities
    doubtful = densities[densities["status"] != "ok"] if len(densities) else densities
    reasons = density_status_reasons(densities)
    return [
        status_table("Dust densities", "Results", list(densities.get("status", ())), reasons),
        report_table(DENSITIES.fill(doubtful, title="Weighings to doubt")),
        status_table("Weighted spectra", "Results", list(results.weighted.get("status", ())), {}),
    ]
