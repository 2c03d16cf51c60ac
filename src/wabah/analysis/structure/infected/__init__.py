"""Which classes are infected: worked out from the equations, or completed from the file's list."""
