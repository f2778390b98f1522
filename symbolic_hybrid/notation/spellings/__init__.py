"""Each system's ways of writing one thing, rewritten in the tokens that the grammar knows."""
