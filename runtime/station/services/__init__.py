"""What a station runs beside the history. The `serve(station)` of every module or package here is started."""
