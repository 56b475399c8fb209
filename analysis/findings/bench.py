"""A bench's results in plain sentences. Every ± is a 95 % interval.

A few weeks give few degrees of freedom, so that is Student's: the detection limit, not twice the uncertainty.
"""

from ..campaign.bench import BenchResults
from ..notation import with_margin


def bench_findings(results: BenchResults) -> list[str]:
    sentences = []
    for line in results.lines.to_dict("records"):
        if line["status"] != "too few points":
            slope = f"{with_margin(line['slope'], line['detection_limit'], '.3f', -1000)} points of light"
            verdict = f"R² {line['r_squared']:.2f}" if line["status"] == "ok" else "within the uncertainty"
            sentences.append(
                f"On {line['coating']} glass, 10 mg/m² of dust costs {slope} ({line['points']} scans, {verdict})."
            )
    for row in results.coatings.to_dict("records"):
        if row["quantity"] == "density_mg_m2" and row["status"] != "too few weeks":
            verdict = "a significant difference" if row["status"] == "ok" else "no significant difference"
            gap = with_margin(abs(row["difference"]), row["detection_limit"], ".0f")
            sentences.append(
                f"The {row['coating']} glass held {gap} mg/m² {'more' if row['difference'] > 0 else 'less'} dust than "
                f"bare glass over {row['weeks']} weeks: {verdict}."
            )
    return sentences
