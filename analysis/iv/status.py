"""The statuses of an I-V fit, each with its reason, and which of them give a maximum power that can be trusted."""

STATUS_REASONS: dict[str, str] = {
    "ok": "The curve is smooth and its points cover the knee and both ends.",
    "extrapolated": "Pmax is sound, but Isc or Voc lies well outside the measured points.",
    "dark": "The sweep shows no photocurrent above its own noise.",
    "stepped": "The curve has a step, as from shade or uneven dirt, so Pmax is interpolated between the points.",
    "light changed": "The irradiance changed during the sweep.",
    "knee not covered": "Too few points lie around the knee to locate the maximum power.",
    "too few points": "The sweep has too few valid points to fit.",
    "poor fit": "The points do not follow a diode curve, so Pmax is the best measured point.",
}
"""One sentence for each status."""

USABLE: tuple[str, ...] = ("ok", "extrapolated")
"""The statuses whose ``p_mp`` can be trusted."""

# The kernel's codes: positions in STATUS_REASONS.
OK, EXTRAPOLATED, DARK, STEPPED, LIGHT_CHANGED, KNEE_NOT_COVERED, TOO_FEW_POINTS, POOR_FIT = range(len(STATUS_REASONS))
