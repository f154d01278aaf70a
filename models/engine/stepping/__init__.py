"""Running the stepper, reading what it recorded, and explaining runs that fail."""
