"""The kinds of game, the catalogue, and the payoffs that they give."""
