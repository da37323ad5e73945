"""The outcome of the trials, as values for the tools and as words for the user."""
