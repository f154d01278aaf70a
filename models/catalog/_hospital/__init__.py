"""What `sei2r`, `sei2hr` and `hospital-econ` share."""
