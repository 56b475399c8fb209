"""The soiling ratio against spotless glass, from like modules, their washes, rain and irradiance.

A campaign and a soiling station's export both come here: `readings.py` says what to hand over, and `estimate.py` is
the way in. From there, `daily.py` and `washes.py` gather the evidence, `search.py` finds the best fit of `model.py`,
and `groups.py` gives the results. docs/true-loss.md describes the method.
"""
