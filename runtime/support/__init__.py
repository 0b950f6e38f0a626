"""Files, logs, threads, the terminal, HTML reports and the HTTP client. Nothing here knows a plant."""
