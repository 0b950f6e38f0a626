"""The runtime's health, as Prometheus reads it."""

from collections.abc import Iterator

from fastapi import Response
from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from ..station import Station


def metrics_of(station: Station) -> Response:
    registry = CollectorRegistry()
    registry.register(_Metrics(station))
    return Response(generate_latest(registry), media_type=CONTENT_TYPE_LATEST)


class _Metrics(Collector):
    def __init__(self, station: Station) -> None:
        self._station = station

    def collect(self) -> Iterator[Metric]:
        report, frame = self._station.health(), self._station.current()
        yield GaugeMetricFamily("heatloop_healthy", "1 unless something is degraded", report["status"] == "ok")
        yield GaugeMetricFamily("heatloop_bad_tags", "Tags with bad quality", frame.values.count(None))
        if not self._station.stale:
            yield GaugeMetricFamily("heatloop_forced_tags", "Tags that are forced", len(frame.forces))
            yield GaugeMetricFamily("heatloop_active_alarms", "Active alarms", sum(one.active for one in frame.alarms))
        parts = GaugeMetricFamily("heatloop_part_ok", "1 while this part works", labels=["part"])
        for name, part in report.items():
            known = name in self._station.health_sources or not self._station.stale  # the others are control's word
            if isinstance(part, dict) and "ok" in part and known:
                parts.add_metric([name], part["ok"])
        yield parts
        history = report["history"]
        yield GaugeMetricFamily("heatloop_history_bytes", "The size of the history", history["bytes"])
        yield CounterMetricFamily("heatloop_history_lost_frames", "That the disk did not take", history["lost_frames"])
        if export := report.get("export"):
            yield GaugeMetricFamily("heatloop_export_lag_seconds", "How far the export is behind", export["lag"])
            yield GaugeMetricFamily("heatloop_export_waiting_batches", "Set aside", export["waiting_batches"])
            for name in ("sent_points", "rejected_batches", "lost_scans"):
                yield CounterMetricFamily(f"heatloop_export_{name}", "Since the export began", export[name])
        if "scan" not in report:
            return
        scan = report["scan"]
        yield CounterMetricFamily("heatloop_scans", "Scans completed", scan["scans"])
        yield CounterMetricFamily("heatloop_scan_overruns", "Times that scans were skipped", scan["overruns"])
        yield CounterMetricFamily("heatloop_watchdog_trips", "Stuck scans", scan["watchdog_trips"])
        yield CounterMetricFamily("heatloop_station_restarts", "Station restarts", report["station"]["restarts"])
        for name in () if self._station.stale else ("duration", "lateness"):
            times = GaugeMetricFamily(f"heatloop_scan_{name}_seconds", "Over the recent scans", labels=["statistic"])
            for statistic, seconds in scan[name].items():
                times.add_metric([statistic], seconds)
            yield times
        devices = GaugeMetricFamily("heatloop_device_connected", "1 while the device answers", labels=["device"])
        for name, device in report["devices"].items():
            devices.add_metric([name], device["connected"])
        yield devices
        for count, meaning in (("retries", "Requests that were tried again"), ("failures", "Times that it was lost")):
            counts = CounterMetricFamily(f"heatloop_device_{count}", meaning, labels=["device"])
            for name, device in report["devices"].items():
                counts.add_metric([name], device[count])
            yield counts
