"""The soiling ratio against spotless glass, from like modules, their washes, rain and irradiance.

A campaign and a soiling station's export both come here: `readings.py` says what to hand over, and `estimate.py` is
the way in. docs/methods.md describes the method.
"""
