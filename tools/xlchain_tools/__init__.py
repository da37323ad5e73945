"""One thin module for each executable, and what they share."""
