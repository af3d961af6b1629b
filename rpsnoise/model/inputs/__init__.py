"""What a user types, checked and turned into plain numbers: names, parameters and states."""
