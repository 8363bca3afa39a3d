"""What a test found, beyond its p-values. Nothing here changes a verdict.

| Module | Gives |
|---|---|
| `bins.py` | Each pair's shape and direction, from the variables' binned ranks |
| `grouping.py` | The groups that related variables form, and the observations' scores on them |
| `joining.py` | The step of grouping that joins communities which are alike |
| `pictures.py` | A statistic against its null law, and the weakest relation that would be found |
| `details.py` | The types that carry all this to the reports |
"""
