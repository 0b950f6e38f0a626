"""Physics that blocks and simulators both need. Temperatures are in °C and heat flows in kW."""
