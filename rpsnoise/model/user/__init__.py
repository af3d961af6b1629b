"""Users' own Python functions: calling them, and noticing when they change."""
