"""The closed forms of the five source papers, by author."""
