"""The same jobs in other programs. Each module raises ImportError if its program is not installed."""
