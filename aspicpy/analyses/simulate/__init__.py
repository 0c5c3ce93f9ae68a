"""True stocks, and data drawn from them."""
