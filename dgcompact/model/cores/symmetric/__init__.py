"""The cores of `dgsym`, whose gates are tied and equal."""
