"""Simulates a Vaisala WXT536 weather transmitter in metric units."""

from .device import LineSimulator
from .modbus import crc16


def _with_crc(text: str) -> str:
    crc = crc16(text.encode("latin-1"), start=0)
    return text + chr(0x40 | crc >> 12) + chr(0x40 | (crc >> 6) & 0x3F) + chr(0x40 | crc & 0x3F)


class VaisalaWxtSimulator(LineSimulator):
    terminator = "\r\n"
    latency_s = 0.05
    rain_reset = "M"
    """Its Z setting: "M" by command, "A" after each message."""

    def power_on(self) -> None:
        super().power_on()
        self._rain_origin = self.mounting.world.rain_total(self.mounting.now())

    def answer(self, line: str) -> str | None:
        address = self.settings.device
        if line == "?":
            return address
        if line[0] != address:
            return f"{address}TX,Sync/address error"
        command = line[1:]
        if command[:2] in ("r1", "r2", "r3"):
            expected = _with_crc(line[:3])
            if line != expected:
                return _with_crc(f"{address}tX,Use chksum {expected[3:]}")
            return _with_crc(f"{line[:3]},{self._message(command[1])}")
        if command in ("R1", "R2", "R3"):
            return f"{line},{self._message(command[1])}"
        return address + {
            "XU": f"XU,A={address},M=P,T=0,C=2,I=0,B=19200,D=8,P=N,S=1,L=25,N=WXT530,V=1.00",
            "XU,M=P": "XU,M=P",
            "RU": f"RU,I=60,U=M,S=M,M=T,Z={self.rain_reset}",
        }.get(command, "TX,Unknown cmd error")

    def _message(self, number: str) -> str:
        sense = self.mounting.sense
        if number == "1":
            return f"Dm={sense('wind_direction') % 360:03.0f}D,Sm={max(sense('wind_speed'), 0):.1f}M"
        if number == "2":
            return f"Ta={sense('temp_air'):.1f}C,Ua={sense('relative_humidity'):.1f}P,Pa={sense('pressure') / 100:.1f}H"
        total = self.mounting.world.rain_total(self.mounting.now())
        rain = total - self._rain_origin
        if self.rain_reset == "A":
            self._rain_origin = total
        return f"Rc={rain:.2f}M,Rd=0s,Ri=0.0M"
