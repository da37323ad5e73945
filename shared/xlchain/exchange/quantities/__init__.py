"""The table of quantities, and files for MSstats, Skyline and MultiQC."""
