"""From MS1 scans to features: traces, refinement, isotope patterns and label pairs."""
