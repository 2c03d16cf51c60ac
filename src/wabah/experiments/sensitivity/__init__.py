"""Which parameters matter. `methods` lists the ways to measure that, and each has a module of its own."""
