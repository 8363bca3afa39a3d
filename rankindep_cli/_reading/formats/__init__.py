"""Binary files, workbooks and objects in memory to a table of cells."""
