"""The simulations behind the reports and the manual's tables: data out, no drawing."""
