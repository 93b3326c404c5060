"""Who is in a basket: the reviews, and the changes between them."""
