"""Long work: its queue, its store, and the processes that do it. See docs/architecture.md."""
