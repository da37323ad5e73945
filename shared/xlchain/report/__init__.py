"""The HTML report and its spectrum viewer."""
