"""The report's section on quantities."""
