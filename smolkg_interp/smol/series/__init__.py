"""Time series from InfluxDB, for `access` in the mode INFLUXDB."""
