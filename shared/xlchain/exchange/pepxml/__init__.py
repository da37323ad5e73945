"""pepXML with its cross-link elements."""
