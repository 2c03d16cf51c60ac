"""What it takes to stop an epidemic, and the cheapest way to steer one."""
