"""From gene trees that are ready to count to the values of each branch."""
