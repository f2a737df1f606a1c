"""Scripts that measure and stress the product. Each is run on its own."""
