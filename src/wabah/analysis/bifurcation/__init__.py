"""What happens to the equilibria as parameters move."""
