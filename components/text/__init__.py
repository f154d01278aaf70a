"""Numbers, sentences, messages and markup as pages show them."""
