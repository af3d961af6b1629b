"""A panel shows the picture of one survey. `kinds` lists them all."""
