"""One small made-up file of each format, with the numbers that it holds."""

import io

import numpy as np
import openpyxl

VOLTS = np.round(np.linspace(0, 36, 13), 2)
AMPS = np.round(8.5 - 8.5 * np.exp((VOLTS - 36) / 2), 4)
NM = np.arange(400.0, 413) + 0.25
SIGNAL = np.round(90 + np.arange(13) / 8, 4)
TIMES = [f"2024-03-13 10:{minute:02d}:00" for minute in range(13)]


def lines(layout, *columns):
    return "".join(layout.format(*row) + "\n" for row in zip(*columns, strict=True))


def workbook(*sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for number, rows in enumerate(sheets, 1):
        sheet = book.create_sheet(f"Sheet {number}")
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


_POINTS = lines("<Point><Volts>{}</Volts><Amps>{}</Amps></Point>", VOLTS, AMPS)
_SPECTRUM = lines("{}\t{}", NM, SIGNAL)
_TEXTS = {
    "csv": "time,voltage,current\n" + lines("{},{},{}", TIMES, VOLTS, AMPS),
    "semicolons": "Report\n\nU;I\nV;A\n" + lines("{};{}", VOLTS, AMPS).replace(".", ","),
    "toa5": '"TOA5","S","CR1000","1","OS","P","1","T"\n"TIMESTAMP","U","I"\n"TS","V","A"\n"","Smp","Smp"\n'
    + lines('"{}",{},{}', TIMES, VOLTS, AMPS),
    "swinger": "Volts, Amps, Watts, Ohms\n" + lines("{:.6f},{:.6f},1.000000,99999999.000000", VOLTS, AMPS),
    "daystar": '<?xml version="1.0" ?>\n<IV_Curves><Curve><ModuleID>7</ModuleID>\n'
    f"<Date_Time>2024-03-13T10:00:00</Date_Time><Points>\n{_POINTS}</Points></Curve></IV_Curves>\n",
    "pvstand": "date\ttime\tmodule\n03.04.2024\t10:00:00\tm1\n\nPmax\tE0_pyr\n250\t990.5\nU_raw[V]\tI_raw[A]\n"
    + lines("{}\t{}", VOLTS, AMPS),
    "ivcurves": f'{{"IV Curves":[{{"Index":1,\n"Voltages":{VOLTS.tolist()},\n"Currents":{AMPS.tolist()}}}]}}',
    "sed": "Comment: \nDate: 03/04/2024,03/04/2024\nTime: 10:00:00,10:00:30\nChannels: 13\nData:\nWvl\tReflect. %\n"
    + _SPECTRUM,
    "spectrasuite": "Archivo de datos\n++++\nFecha: Wed Mar 13 10:00:00 CET 2024\n"
    "Tiempo de integración (usec): 2000 (X)\n"
    ">>>>>Comienza<<<<<\n" + _SPECTRUM.replace(".", ",") + ">>>>>Fin<<<<<\n",
    "jaz": "Jaz Data File\n>>>>>Begin Processed Spectral Data<<<<<\nW\tD\tR\tS\tP\n"
    + lines("{0}\t{1}\t1\t2\t3", NM, SIGNAL)
    + ">>>>>End Processed Spectral Data<<<<<\n",
    "woollam": "glass\nRTmethod[x=1]\nnm\n" + lines("pR\t{}\t45\t{}\t0.001", NM, SIGNAL),
    "scan": _SPECTRUM,
}
FILES = {name: text.encode() for name, text in _TEXTS.items()}
FILES["xlsx"] = workbook([["voltage", "current"], *np.column_stack([VOLTS, AMPS]).tolist()])
SPECTRA = ("sed", "spectrasuite", "jaz", "woollam", "scan")
