"""Commands that make plans and show them."""
