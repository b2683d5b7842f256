"""The planner's parts; docs/paths.md says what each does. Teams call `paths.planner.plan`."""
