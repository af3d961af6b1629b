"""The picture of each panel, from what its survey has found."""
