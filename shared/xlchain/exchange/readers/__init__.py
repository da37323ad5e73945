"""What the readers of other engines' results share."""
