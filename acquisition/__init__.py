"""Running a station, and the campaign folders that hold its readings."""
