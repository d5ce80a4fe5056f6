"""What is added to the ideal, long film. Each effect serves both modules."""
