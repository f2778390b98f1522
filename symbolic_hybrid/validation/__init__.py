"""Other programs' matrices, and the verdict on them."""
