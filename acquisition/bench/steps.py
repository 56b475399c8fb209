"""Each procedure in outline, for an operator who wants to see what is done and what is to come."""

_SCAN_PARTS = {"calibration": "Calibrate", "sample": "Scan the sample", "closing": "Calibrate again"}

STEPS: dict[str, dict[str, str]] = {
    "glass": {
        "glass before": "Weigh the soiled glass",
        **{f"soiled {part}": "Scan it" for part in _SCAN_PARTS},
        "glass after scan": "Weigh it again",
        "rag before": "Weigh a fresh rag",
        "wipe": "Wipe the glass",
        "glass clean": "Weigh the clean glass",
        "rag after": "Weigh the used rag",
        **{f"clean {part}": "Scan the clean glass" for part in _SCAN_PARTS},
    },
    "scan": {f"{state} {part}": step for state in ("soiled", "clean") for part, step in _SCAN_PARTS.items()},
    "fibre": {"reference": "Reference", "dark": "Dark", "sample": "Sample"},
    "field": {"sky before": "Sky", "soiled": "Dirty glass", "clean": "Clean glass", "sky after": "Sky again"},
    "cloth": {"cloth before": "Weigh the cloths", "wipe": "Wipe the samples", "cloth after": "Weigh them again"},
}
"""By procedure, the step that each `Prompt.stage` belongs to, in order."""
