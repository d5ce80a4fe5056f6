"""How fast the charge moves."""
