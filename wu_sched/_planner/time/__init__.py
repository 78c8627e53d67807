"""From the user's units and calendar to integers, and back."""
