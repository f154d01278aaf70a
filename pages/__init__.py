"""One package a page. `contract.py` says what a page is, and `registry.py` lists them."""
