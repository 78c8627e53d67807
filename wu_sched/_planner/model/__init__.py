"""The frozen values that the planner's steps hand each other."""
