"""Root finding, quadrature and global one-dimensional search, over arrays of items."""
