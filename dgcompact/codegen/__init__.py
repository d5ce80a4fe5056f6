"""Printers of the model, and the call to the Verilog-A compiler."""
