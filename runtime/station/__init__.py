"""The station process: everything that may wait on a disk or a client. It gets frames and sends commands."""
