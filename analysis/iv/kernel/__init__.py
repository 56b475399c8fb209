"""The compiled fit. It works in units of each curve's own Voc and Isc, so one set of limits serves any device."""
