"""Built-in and benchmark cases."""
