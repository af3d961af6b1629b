"""What each panel asks: its points, their order, and the effort spent on each. No widgets here."""
