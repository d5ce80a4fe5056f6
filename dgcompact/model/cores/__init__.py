"""The film between the gates: its charge at both ends, and the integral between them."""
