"""A Mettler Toledo analytical balance."""

from .balance import BalanceSimulator


class MettlerToledoSimulator(BalanceSimulator):
    def answer(self, line: str) -> str:
        if line in ("@", "I4"):
            return f'I4 A "{self.mounting.serial}"'
        if line == "SI":
            grams, stable = self.weight()
            return "S +" if self.overloaded else f"S {'S' if stable else 'D'} {grams:10.4f} g"
        return 'I2 A "XP204 Excellence Plus 220.0090 g"' if line == "I2" else "ES"
