"""Random matches with faults, judged by the rules in docs/rules.md.

seed > drawing > Match > Game > Trace > judges > Findings > shrinking > a saved match
"""
