"""What a scan reads from and writes to: the contract, with the devices and the simulator behind it."""
