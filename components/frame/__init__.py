"""What surrounds results: the masthead, cards and dialogs."""
