"""Constants, bands and the description of a film."""
