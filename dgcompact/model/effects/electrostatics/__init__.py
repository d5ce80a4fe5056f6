"""What changes the barrier and the charge."""
