"""Moving a netlist or a card library from BSIM-CMG or BSIM-IMG to our modules."""
