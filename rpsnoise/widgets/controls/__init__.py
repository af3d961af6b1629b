"""The settings, and the widgets that change them."""
