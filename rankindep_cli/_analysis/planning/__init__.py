"""Every choice between the data and their p-values. docs/reference/p-values.md has the rules.

A plan is a pure function of the facts and the options. It never asks the clock, the machine or what
an earlier run has cached, and one method's null law does not depend on which others are run.
"""
