"""Who may do what: users, log-ins, and the gate that every request passes."""
