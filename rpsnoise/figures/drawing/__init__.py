"""Figures in matplotlib. No other part of the package imports matplotlib."""
