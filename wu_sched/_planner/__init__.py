"""The planner: from a user's file and calendar to a plan, and from the plan to files."""
