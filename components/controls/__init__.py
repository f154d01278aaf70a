"""Fields, lists and buttons, which assets/js/controls/ works."""
