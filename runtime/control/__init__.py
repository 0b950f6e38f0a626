"""The control process: the scan on time, its watchdog, retained state, and the link to the station."""
