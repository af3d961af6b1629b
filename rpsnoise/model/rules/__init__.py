"""The update rules, and the transition probabilities that follow from them."""
