"""What can be asked of a scenario. Each module is one verb of `Scenario`."""
