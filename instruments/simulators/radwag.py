"""A Radwag AS 220."""

from .balance import BalanceSimulator


class RadwagSimulator(BalanceSimulator):
    def answer(self, line: str) -> str:
        if line == "SI":
            grams, stable = self.weight()
            state = "^" if self.overloaded else " " if stable else "?"
            return f"SI {state} {'-' if grams < 0 else ' '}{abs(grams):9.4f} g  "
        return {"C0": "C0 A", "NB": f'NB A "{self.mounting.serial}"'}.get(line, "ES")
