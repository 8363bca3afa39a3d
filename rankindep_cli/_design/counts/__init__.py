"""The steps for counts and shares, of which only the ratios within a row mean anything.

| Module | Its job |
|---|---|
| `finding.py` | Which of a sample's variables are the counts |
| `table.py` | Takes those out of a sample, and puts them back |
| `relative.py`, `sizes.py` | Allow for the rows' sizes where variables are tested in pairs |
| `shares.py` | Does so in a screen, where the sizes may follow x |
"""
