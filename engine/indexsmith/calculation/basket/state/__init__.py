"""What a basket carries from one close to the next."""
