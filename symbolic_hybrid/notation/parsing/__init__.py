"""What each word is, and the tree that the tokens make."""
