"""Simulates a Mettler Toledo analytical balance, in MT-SICS."""

from .balance import BalanceSimulator


class MettlerToledoSimulator(BalanceSimulator):
    def answer(self, line: str) -> str:
        if line in ("@", "I4"):
            return f'I4 A "{self.mounting.serial}"'
        if line == "SI":
            grams, stable = self.weight()
            if self.overloaded:
                return "S +"
            state = "S" if stable else "D"
            return f"S {state} {grams:10.4f} g"
        if line == "I2":
            return 'I2 A "XP204 Excellence Plus 220.0090 g"'
        return "ES"  # syntax error
