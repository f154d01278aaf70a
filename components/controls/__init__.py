"""Fields, lists and buttons, whose behaviour is in assets/js/controls/."""
