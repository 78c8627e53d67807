"""From the selected cells to the values of the jobs."""
