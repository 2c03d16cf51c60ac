"""The basic reproduction number, by the method of van den Driessche and Watmough (2002)."""
