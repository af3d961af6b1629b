"""Described figures in bqplot, with their tooltips."""
