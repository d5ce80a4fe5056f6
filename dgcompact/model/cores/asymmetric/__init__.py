"""The cores of `dgasym`, whose gates may differ and be driven apart."""
