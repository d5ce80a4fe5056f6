"""A module printed as Verilog-A."""

from dgcompact.codegen.veriloga.module import render, veriloga

__all__ = ["render", "veriloga"]
