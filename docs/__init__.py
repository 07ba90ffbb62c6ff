"""The manual, and the code that makes its Python reference."""
