"""What is known of proteins beyond their sequences: decoys, contaminants and damaged entries."""
