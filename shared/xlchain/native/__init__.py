"""What stands behind the decorators of `kernels.py`: compiling, caching and calling."""
