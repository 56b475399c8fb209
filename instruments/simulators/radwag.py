"""Simulates a Radwag AS 220 balance."""

from .balance import BalanceSimulator


class RadwagSimulator(BalanceSimulator):
    def answer(self, line: str) -> str:
        if line == "SI":
            grams, stable = self.weight()
            state = " " if stable else "?"
            if self.overloaded:
                state = "^"
            sign = "-" if grams < 0 else " "
            return f"SI {state} {sign}{abs(grams):9.4f} g  "
        return {"C0": "C0 A", "NB": f'NB A "{self.mounting.serial}"'}.get(line, "ES")
