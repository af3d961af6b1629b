"""What holds the panels: tabs, the link to the browser, the full screen and pins."""
