"""The planner's parts, in the order it uses them. Teams call `paths.planner.plan` instead.

legs (curves, joins) > grid > course > bounds > timing or s_curve > rows
"""
