"""Making plans and showing them."""
